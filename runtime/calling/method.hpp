#pragma once

#include "calling/function.hpp"

// The functions that are methods. One returns its text, unless its caller gives it an output to write to.
namespace tympan::runtime {

/// What a call of a method with these arguments supplies. `render_output` stands in for an output of its own.
Call prepare_method(const Function& method, Arguments arguments, Output* render_output = nullptr);
/// Calls it as Python would.
nb::object call_method(Function& method, Arguments arguments);

/// The output among a method's arguments, or None. `skipped` arguments come before these.
nb::handle given_output(const Function& method, Arguments arguments, std::size_t skipped = 0);

/// Text that a frame wrote, as a value. It is markup under autoescape, since its own values are escaped already.
nb::object written_value(const Frame& frame, nb::object text);
/// What a method returns for its text.
nb::object method_result(Frame& frame);
/// Leaves the text of a template's main method in `output`, given what it returned. With `escapes`, that is data.
void take_result(nb::handle result, Output& output, bool escapes);

}  // namespace tympan::runtime
