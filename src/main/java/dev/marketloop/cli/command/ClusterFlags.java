package dev.marketloop.cli.command;

import dev.marketloop.cluster.ClusterOptions;
import dev.marketloop.input.InputException;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that join a cluster. */
final class ClusterFlags {
    @Option(
            names = "--cluster",
            paramLabel = "SEED[,SEED]",
            description = "Join the cluster of these workers, each HOST:PORT.")
    private @Nullable String seeds;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description =
                    "Where the other nodes reach this one (default: 127.0.0.1 and any port, or 2551 without --cluster).")
    private @Nullable String listen;

    @Option(
            names = "--cluster-tls",
            paramLabel = "DIR",
            description = "Mutual TLS between the nodes, from ca.crt, tls.crt and tls.key in this folder.")
    private @Nullable Path tls;

    @Option(
            names = "--insecure-cluster",
            description = "Listen beyond loopback with no TLS. Anybody who can reach the port can join.")
    private boolean insecure;

    /** A worker with no seeds founds a cluster. */
    ClusterOptions ofWorker() {
        return ClusterOptions.of(listen, seeds, tls, insecure);
    }

    /** Empty for a command that works alone. */
    Optional<ClusterOptions> ofCommand() {
        if (seeds == null && (listen != null || tls != null || insecure)) {
            throw new InputException(
                    listen != null ? "--listen" : tls != null ? "--cluster-tls" : "--insecure-cluster",
                    "no cluster is named",
                    "Add --cluster with a worker's HOST:PORT");
        }
        return seeds == null ? Optional.empty() : Optional.of(ofWorker());
    }
}
