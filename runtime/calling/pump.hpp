#pragma once

#include <cstddef>

#include "calling/frame.hpp"

namespace tympan::runtime {

/// Output that is written on demand: an iterator that writes until a chunk is ready, and then gives None.
/// A streaming function is a generator, and delegates to these with `yield from`.
struct Pump {
  Pump(Ref<Frame> its_frame, nb::object its_source) noexcept
      : frame(std::move(its_frame)), source(std::move(its_source)), sink_depth(frame->output->sink_depth()) {}

  template <typename Visit>
  void each_reference(const Visit& visit) {
    for (const nb::handle each : std::initializer_list<nb::handle>{frame, source}) visit(each);
  }
  static void define(nb::module_& module);

  Ref<Frame> frame;
  nb::object source;                  ///< The frame's own generator, or with `place`, an iterator of content.
  const xml::Place* place = nullptr;  ///< Where that content stands in the frame's function.
  std::size_t sink_depth;             ///< What the output goes back to at the end.
};

}  // namespace tympan::runtime
