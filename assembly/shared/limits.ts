export { Limit } from "./layout";
