#pragma once

#include <string_view>

namespace tympan::xml {

/// The parts of a document that expat cannot take inside a wrapper element. All are views of the source.
struct Prolog {
  std::string_view declaration;
  std::string_view between;  ///< White space, comments and instructions before the DOCTYPE.
  std::string_view doctype;
  std::string_view internal_subset;
  std::string_view rest;
};

Prolog split_prolog(std::string_view source);

/// Whether the document's DOCTYPE is `<!DOCTYPE html>`.
bool declares_html5(std::string_view source);

}  // namespace tympan::xml
