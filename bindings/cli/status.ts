/** The command's exit status. Of several, the highest counts. */
export const enum Status {
  Fine = 0,
  /** Something was malformed or cut short; the rest was still handled. */
  Malformed = 1,
  /** The call or a file could not be used. */
  Unusable = 2,
}

/** Lets a subcommand say how it went. */
export type SetStatus = (status: Status) => void;
