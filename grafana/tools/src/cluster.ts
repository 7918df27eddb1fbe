/** The dashboard that adds up a cluster's nodes. A cluster is the targets of one Prometheus job. */
import { dashboard, graph, one, rate, stat, style, timeline } from "./parts.js";
import type { Defaults, Graph, Panel } from "./types.js";

const JOB = 'job="$job"';
const WORKERS = `${JOB}, role="worker"`;
const members = `marketloop_node_members{${JOB}}`;
const unreachable = `max(marketloop_node_unreachable{${JOB}})`;
const markets = `marketloop_node_markets{${WORKERS}}`;

/** The job may also scrape a run in one process, whose JVM and clients are not the cluster's. */
function ofNodes(expr: string): string {
  return `${expr} and on (job, instance) ${members}`;
}

function counted(name: string, labels: string): string {
  return rate(`marketloop_node_${name}_total{${labels}}`);
}

/** A line for each node, and one for their sum. Rates are taken first, so a node that restarts does not show as a fall. */
function addedUp(title: string, description: string, expr: string, defaults: Defaults<Graph> = {}): Panel {
  return graph(
    title,
    description,
    { "all nodes": `sum(${expr})`, "{{instance}}": `sum by (instance) (${expr})` },
    { unit: "short", min: 0, ...defaults },
    [style("all nodes", "text", { id: "custom.lineWidth", value: 2 })],
  );
}

export const cluster = dashboard(
  "Cluster",
  [one("job", "label_values(marketloop_node_members, job)")],
  [],
  [
    [
      stat("Members", "The most that any node sees.", `max(${members})`, {}),
      stat("Workers scraped", "The sums below leave out a worker that is not scraped.", `count(${markets})`, {}),
      stat("Unreachable", "The most that any node reports.", unreachable, {}),
      stat("Markets in all", "Of every run on the cluster.", `sum(${markets})`, { unit: "locale" }),
    ],
    [
      graph(
        "Membership",
        "Each node counts the members for itself. The most and the fewest differ while one joins or is cut off.",
        { "most seen": `max(${members})`, "fewest seen": `min(${members})`, unreachable },
        { min: 0, decimals: 0, custom: { lineInterpolation: "stepAfter" } },
      ),
      timeline(
        "Clocks",
        "Whether a run's clock is held up. The run's page and its terminal say by whom.",
        { "{{run}}": ofNodes(`max_over_time(marketloop_clock_stalled{${JOB}}[$__interval])`) },
        [
          { text: "free", color: "green" },
          { text: "stalled", color: "red" },
        ],
      ),
    ],
    "Markets",
    [
      addedUp(
        "Markets",
        "Where the markets live. One that has moved counts twice until its old worker notices.",
        markets,
      ),
      addedUp("Market-ticks a second", "One market playing one tick.", counted("market_ticks", WORKERS)),
      addedUp("Recoveries a second", "Markets rebuilt from a snapshot and the log.", counted("recoveries", WORKERS)),
    ],
    "Estimation",
    [
      addedUp("Rows held", "Rows that workers hold for estimators.", `marketloop_node_rows_held{${WORKERS}}`),
      addedUp("Sums a second", "Parts of an estimator's sums that workers return.", counted("sums", WORKERS)),
      addedUp("Replications a second", "Monte Carlo replications done.", counted("replications", WORKERS)),
    ],
    "Traffic",
    [
      addedUp("Messages a second", "Marketloop's own, to other nodes.", counted("sent_messages", JOB)),
      addedUp("Message bytes", "Their size, without Akka's headers and heartbeats.", counted("sent_bytes", JOB), {
        unit: "Bps",
      }),
      addedUp(
        "Written to Kafka",
        "Bytes that the producers send.",
        ofNodes(rate(`kafka_producer_outgoing_byte_total{${JOB}}`)),
        { unit: "Bps" },
      ),
    ],
    "The JVMs",
    [
      addedUp(
        "Heap",
        "Memory that holds objects, garbage included.",
        ofNodes(`jvm_memory_used_bytes{${JOB}, area="heap"}`),
        { unit: "bytes" },
      ),
      addedUp("Threads", "Live threads.", ofNodes(`jvm_threads_live_threads{${JOB}}`)),
      addedUp("Open files", "Files and sockets.", ofNodes(`process_files_open_files{${JOB}}`)),
      addedUp("Processor", "Cores kept busy.", ofNodes(`${rate(`process_cpu_time_ns_total{${JOB}}`)} / 1e9`)),
    ],
  ],
);
