// Every build of the C library against Node, on eight times the input of c-library.test.ts.

import { BUILDS, describeBuilds } from "./c/suite.js";

describeBuilds(Object.keys(BUILDS), 200);
