#include "nodes/link.hpp"

namespace tympan::runtime {
namespace {

class IntrinsicSite final : public Site {
 public:
  explicit IntrinsicSite(const Node& node) : intrinsic_(python::intrinsic_named(node.text)) {}
  nb::object call(Frame& frame, Arguments arguments) const override {
    return run_intrinsic(intrinsic_, frame, arguments);
  }

 private:
  python::Intrinsic intrinsic_;
};

/// A lookup or an output, whose own expressions Python has evaluated.
class NodeSite final : public Site {
 public:
  NodeSite(const Node& node, const Linking& linking) : arity_(node.children.size()) {
    if (node.is(Kind::Output)) {
      output_ = link_statements({&node, 1}, linking);
    } else {
      Linking as_site = linking;
      as_site.is_site = true;
      lookup_ = link_lookup(node, as_site);
    }
  }

  nb::object call(Frame& frame, Arguments arguments) const override {
    arguments.require(arity_);
    frame.arguments = arguments.values;
    if (lookup_) return lookup_->evaluate(frame);
    output_.run(frame);
    frame.output->flush_if_full();
    return nb::none();
  }

 private:
  ExpressionPtr lookup_;
  Block output_;
  std::size_t arity_;
};

}  // namespace

SitePtr link_site(const Node& node, const Linking& linking) {
  if (node.is(Kind::Intrinsic)) return std::make_unique<IntrinsicSite>(node);
  return std::make_unique<NodeSite>(node, linking);
}

}  // namespace tympan::runtime
