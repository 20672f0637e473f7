#pragma once

#include "capi/cpython.hpp"
#include "ir/markup.hpp"

namespace tympan::runtime {

/// A sink that only acts on elements with certain tags. While none can come, it stands aside and text is written.
class Watcher : public xml::Sink {
 public:
  [[nodiscard]] virtual bool watches(const xml::Name& tag) const = 0;
  [[nodiscard]] virtual bool watches(const ir::Tags& tags) const = 0;
  /// Pushes something for the content of the element that has just opened. `function` is what writes that.
  virtual void begin(const ir::Section& section, nb::handle function) = 0;
  /// Another like it, for the events that come while it stands aside.
  [[nodiscard]] virtual std::unique_ptr<Watcher> deputy(xml::Sink& next) const = 0;
};

}  // namespace tympan::runtime
