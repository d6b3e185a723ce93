// Every limit of this entry point. The manual states them.

export const enum LfbLimit {
  /** Octets or characters in one XML document. */
  Document = 4_194_304,
  /** Tags and attributes in one, counted as its `<` and `=`. An element takes about 800 octets of memory to parse. */
  XmlMarks = 65_536,
  /** Levels of XML elements. */
  XmlDepth = 128,
  /** Libraries that one library loads, directly or not. */
  Loads = 64,
  /** Levels of types within types, and steps in a chain of definitions. */
  TypeDepth = 32,
  /** Components in one struct or class; ranges or special values in one type; events in one class. */
  Members = 4096,
  /** Content keys of one array, and fields in one key. */
  Keys = 16,
  /** Members of all types and classes together, with inherited ones counted again. */
  AllMembers = 262_144,
  /** Values in a new instance of one type or class. */
  FirstValues = 262_144,
  /** Warnings that are listed for one library. */
  Warnings = 100,
  /** Octets in one string: what an LFBselect has room for under the longest path, rounded down. */
  StringLength = 65_280,
  /** Octets in the value of one TLV. */
  TlvValue = 65_531,
  /** Octets in one TLV with its padding. */
  Tlv = 65_532,
  /** Octets in one message. */
  Message = 262_140,
  /** Octets in all the parts of one response to a `ControlElement`, and the least that a part counts for. */
  Response = 268_435_456,
  ResponsePart = 4096,
  /** The highest ID or index. */
  Id = 0xffff_ffff,
}

/** How much each thing counts toward the limits on values, roughly in step with the memory that it takes. */
export const enum Weight {
  Value = 1,
  Table = 8,
  OctetsPerValue = 16,
}
