#pragma once

#include "capi/cpython.hpp"
#include "ir/markup.hpp"

namespace tympan::runtime {

/// A sink that only acts on elements with certain tags. While none can come, it stands aside and text is written.
class Watcher : public xml::Sink {
 public:
  [[nodiscard]] virtual bool watches(const xml::Name& tag) const = 0;
  [[nodiscard]] virtual bool watches(const ir::Tags& tags) const = 0;
  /// Decides how the content of the element that has just opened is written, until a `pop`. `function` writes it.
  virtual void begin(const ir::Section& section, nb::handle function) = 0;
  /// A second filter with the same templates, for markup from data while this one stands aside.
  [[nodiscard]] virtual std::unique_ptr<Watcher> deputy(xml::Sink& next) const = 0;
};

}  // namespace tympan::runtime
