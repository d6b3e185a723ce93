// The C library against Node. c-library.slow.test.ts has the other builds, and more input.

import { describeBuilds } from "./c/suite.js";

describeBuilds(["this CPU", "big-endian MIPS", "the sanitizers"], 25);
