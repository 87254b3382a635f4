// Prints getLoadablePath() as it would be on the platform in its arguments: SYSTEM PROCESSOR [musl].
import { getLoadablePath } from "sqlite-ballpark";

const [platform, arch, musl] = process.argv.slice(2);
if (musl) process.report.getReport = () => ({ header: {} });
Object.defineProperties(process, { platform: { value: platform }, arch: { value: arch } });
console.log(getLoadablePath());
