// From a file's text or bytes to a small tree of elements that know their lines. @rgrove/parse-xml reads no DTD and
// expands no entity but XML's own five, so no document can make it open a file or a URL, or grow.

import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { isTypedArray, show } from "../../common/arguments.js";
import { copyBytes } from "../../common/octets.js";
import { LibraryError } from "../errors.js";
import { LfbLimit } from "../limits.js";

/** An element, without its namespace prefix. */
export interface Element {
  readonly name: string;
  readonly line: number;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly Element[];
  /** Its own text, with white space collapsed as in an xsd:token. */
  readonly text: string;
}

/** XML 1.0 appendix F: a byte-order mark decides, then the zero beside the first character, then the declaration. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0 && second === 0) || (bytes[2] === 0 && bytes[3] === 0)) return "UTF-32";
  if ((first === 0xfe && second === 0xff) || first === 0) return "UTF-16BE";
  if ((first === 0xff && second === 0xfe) || second === 0) return "UTF-16LE";
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/.exec(head)?.[1] ?? "UTF-8";
  // A declaration that could be read as single octets is not in UTF-16, whatever it says.
  return /^utf-?16/i.test(declared) ? "UTF-8" : declared;
}

function decodeText(given: Uint8Array, library: string | undefined): string {
  const bytes = copyBytes(given);
  const encoding = encodingOf(bytes);
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new LibraryError(`the encoding ${show(encoding)} is not supported; save the file as UTF-8`, library, 1);
  }
  try {
    // Node's shortcut for a whole buffer reads windows-1252 as Latin-1; its streaming decoder is right.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const line = new TextDecoder(encoding)
      .decode(bytes)
      .split("\ufffd", 1)[0]
      .split(/\r\n?|\n/).length;
    throw new LibraryError(`not valid ${encoding}; save the file as UTF-8, or declare its encoding`, library, line);
  }
}

function tooDeep(library: string | undefined, line?: number): LibraryError {
  return new LibraryError(`elements are nested deeper than the limit of ${LfbLimit.XmlDepth} levels`, library, line);
}

function checkMarks(text: string, library: string | undefined): void {
  let marks = 0;
  for (let at = 0; at < text.length; at++) if (text[at] === "<" || text[at] === "=") marks++;
  if (marks > LfbLimit.XmlMarks) {
    throw new LibraryError(`the document has ${marks} of "<" and "=", and the limit is ${LfbLimit.XmlMarks}`, library);
  }
}

/** The root element. `library` names the document in errors, if it was asked for by name. */
export function readXml(source: string | Uint8Array, library?: string): Element {
  if (typeof source !== "string" && !isTypedArray(source, "Uint8Array")) {
    throw new TypeError(`source must be a string or a Uint8Array, not ${show(source)}`);
  }
  if (source.length > LfbLimit.Document) {
    throw new LibraryError(`the document's length is ${source.length}, and the limit is ${LfbLimit.Document}`, library);
  }
  const whole = (typeof source === "string" ? source : decodeText(source, library)).replace(/\r\n?/g, "\n");
  // Text cut from an RFC or a template literal often has white space before its declaration.
  const text = whole.trimStart();
  let line = whole.slice(0, whole.length - text.length).split("\n").length;

  checkMarks(text, library);
  let root: XmlElement;
  try {
    root = parseXml(text, { includeOffsets: true }).root as XmlElement;
  } catch (caught) {
    // The parser recurses, so its only other way to fail is to run out of stack.
    if (!(caught instanceof XmlError)) throw tooDeep(library);
    const problem = caught.message.slice(0, caught.message.indexOf(" (line ")).slice(0, 200);
    throw new LibraryError(`broken XML at column ${caught.column}: ${problem}`, library, line + caught.line - 1);
  }

  let counted = 0;
  const convert = (element: XmlElement, depth: number): Element => {
    for (; counted < element.start; counted++) if (text[counted] === "\n") line++;
    if (depth > LfbLimit.XmlDepth) throw tooDeep(library, line);
    const startLine = line;
    const children: Element[] = [];
    let own = "";
    for (const child of element.children) {
      if (child instanceof XmlElement) children.push(convert(child, depth + 1));
      else if (child instanceof XmlText) own += child.text;
    }
    return {
      name: element.name.slice(element.name.indexOf(":") + 1),
      line: startLine,
      attributes: new Map(Object.entries(element.attributes).map(([name, value]) => [name, value.trim()])),
      children,
      text: own.replace(/\s+/g, " ").trim(),
    };
  };
  return convert(root, 1);
}
