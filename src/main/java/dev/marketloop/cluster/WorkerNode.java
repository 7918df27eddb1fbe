package dev.marketloop.cluster;

import dev.marketloop.observe.NodeLoad;
import java.util.Optional;

/** A worker's membership of the cluster. A worker that is removed makes a new one. */
public final class WorkerNode implements AutoCloseable {
    private final Node node;
    private final WorkerContext workerContext;
    private final SplitClusterCheck splitCheck;

    public WorkerNode(ClusterOptions options, int threads, Job.Host host, NodeLoad load) {
        node = new Node(options, new Capacity(threads, Runtime.getRuntime().maxMemory()), load);
        workerContext = new WorkerContext(node, host, threads, load);
        splitCheck = new SplitClusterCheck(options);
        node.shard(workerContext::entity);
    }

    public String address() {
        return node.address();
    }

    /** It also brings the meters up to date. */
    public boolean isUp() {
        node.count();
        return node.isUp();
    }

    /** A seed that is up while this node has a cluster to itself. Call it often, and from one thread. */
    public Optional<String> seedElsewhere() {
        return splitCheck.seedElsewhere(node.isAlone());
    }

    public boolean isOut() {
        return node.isOut();
    }

    @Override
    public void close() {
        node.close();
        workerContext.close();
    }
}
