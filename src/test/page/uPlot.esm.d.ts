// The server and the report take this module from its webjar.
import uPlot from "uplot";
export default uPlot;
