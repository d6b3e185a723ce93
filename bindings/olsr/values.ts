// The names of the values of NHDP's TLVs, each at the index that is its number (RFC 7188 §5).

/** LOCAL_IF, as `sending`. */
export const SENDING = [true, false] as const;
/** LINK_STATUS. */
export const LINK_STATES = ["lost", "symmetric", "heard"] as const;
/** OTHER_NEIGHB. */
export const NEIGHBOR_STATES = ["lost", "symmetric"] as const;
