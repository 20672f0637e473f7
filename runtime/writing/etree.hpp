#pragma once

#include "writing/recording.hpp"

// Between events and the elements of xml.etree, lxml or anything like them.
namespace tympan::runtime {

bool is_element(nb::handle value);

/// An attribute's key in `attrib`, or null for `xmlns`. Declared prefixes are there, so that they survive a copy.
nb::object attribute_key(const xml::Name& name);

/// Sends an element with its tail to `sink`. `place` gives the meaning of prefixes.
void put_element(nb::handle element, xml::Sink& sink, const xml::Place& place);

/// The top-level nodes: ElementTree elements, after a str if text comes first. A start tag alone gives an element too.
nb::list to_elements(const Recording& recording, bool keeps_default_namespace = false);

}  // namespace tympan::runtime
