#pragma once

#include <string>
#include <vector>

#include "ir/build.hpp"

// Translatable text. It lowers to a loop over the pieces of its translation, so it needs no node of its own.
namespace tympan::ir {

struct Message {
  struct Part {
    std::string marker;  ///< What stands for this part in the message and its translations.
    Block body;
  };

  Span span;
  std::string id;
  Code domain;
  std::vector<Part> parts{};
};

/// An expression for the pieces of the translation: a string for text, and an index for a part.
/// It is None if the translation is the message itself and the module's `_tympan_translate` says so.
Code translation_of(const Message& message);

/// The loop that writes `pieces`. With `is_markup`, their text is an element's content.
Node write_pieces(Message message, Code pieces, bool is_markup, Temporaries& temporaries);

}  // namespace tympan::ir
