// Every entry point, imported by name as a user's program does.

export * as index from "routewire";
export * as capture from "routewire/capture";
export * as forces from "routewire/forces";
export * as jitter from "routewire/jitter";
export * as js from "routewire/js";
export * as lfb from "routewire/lfb";
export * as manet from "routewire/manet";
export * as olsr from "routewire/olsr";
export * as sign from "routewire/sign";
export * as time from "routewire/time";
