export { default, getLoadablePath, load } from "./index.js";
