package dev.marketloop.cluster;

import dev.marketloop.observe.NodeLoad;
import java.util.Optional;

/** A worker's place in the cluster, for one life of its node. */
public final class WorkerNode implements AutoCloseable {
    private final Node node;
    private final WorkerContext workshop;
    private final SplitClusterCheck founder;

    public WorkerNode(ClusterOptions options, int threads, Job.Host host, NodeLoad load) {
        node = new Node(options, new Capacity(threads, Runtime.getRuntime().maxMemory()), load);
        workshop = new WorkerContext(node, host, threads, load);
        founder = new SplitClusterCheck(options);
        node.shard(workshop::entity);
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
        return founder.seedElsewhere(node.isAlone());
    }

    public boolean isOut() {
        return node.isOut();
    }

    @Override
    public void close() {
        node.close();
        workshop.close();
    }
}
