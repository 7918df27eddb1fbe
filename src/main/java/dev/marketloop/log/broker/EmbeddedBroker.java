package dev.marketloop.log.broker;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.common.utils.internals.Exit;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A single-node KRaft broker inside this process, on loopback. Both its ports ask for the home's password. */
public final class EmbeddedBroker implements AutoCloseable {
    private static final String HOST = "127.0.0.1";

    private final KafkaRaftServer server;
    private final Connection connection;

    private EmbeddedBroker(KafkaRaftServer server, Connection connection) {
        this.server = server;
        this.connection = connection;
    }

    /** Starts a broker on the data in {@code home}, and returns once it serves. The caller must have the home to itself. */
    public static EmbeddedBroker start(Path home) {
        return start(home, 0);
    }

    /** The same on a given port, where 0 is any free one. */
    public static EmbeddedBroker start(Path home, int wantedPort) {
        return start(home, wantedPort, Map.of());
    }

    /** The same with more of Kafka's settings. */
    static EmbeddedBroker start(Path home, int wantedPort, Map<String, String> more) {
        if (home.toAbsolutePath().toString().contains(",")) {
            throw new InputException(
                    home.toAbsolutePath().toString(),
                    "Kafka cannot keep its data under a path with a comma",
                    "Pass another folder with --home");
        }
        OpenFiles files = new OpenFiles(home);
        files.requireRoomToStart();
        // Kafka ends the whole process when it cannot write, and would say why only in a log file on the same disk.
        Exit.setHaltProcedure((code, message) -> {
            System.err.println("marketloop: the broker cannot go on in " + home + ", " + files.whyHalted()
                    + ", and go on with 'marketloop resume'. What it has logged is safe.");
            Runtime.getRuntime().halt(1);
        });
        try {
            Path folder = PrivateFiles.folder(home.toAbsolutePath().resolve("kafka"));
            if (!Files.exists(folder.resolve("meta.properties"))) {
                format(folder.toString());
            }
            int port;
            int controllerPort;
            try (ServerSocket one = reserve(wantedPort);
                    ServerSocket other = reserve(0)) {
                port = one.getLocalPort();
                controllerPort = other.getLocalPort();
            }
            BrokerLogin login = new BrokerLogin(home);
            String password = login.password();
            login.save(HOST + ":" + port, password);
            Properties settings = settings(folder, port, controllerPort, password);
            settings.putAll(more);
            KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
            server.startup();
            return new EmbeddedBroker(server, Connection.embedded(home, HOST + ":" + port, password));
        } catch (InputException e) {
            throw e;
        } catch (Exception e) {
            throw new Failure(
                    "the broker in " + home + " did not start (" + e
                            + "). See the log file there, or use another --home.",
                    e);
        }
    }

    public Connection connection() {
        return connection;
    }

    @Override
    public void close() {
        server.shutdown();
        server.awaitShutdown();
    }

    private static ServerSocket reserve(int port) throws IOException {
        try {
            return new ServerSocket(port, 1, InetAddress.getAllByName(HOST)[0]);
        } catch (BindException e) {
            if (port == 0) {
                throw e;
            }
            throw new InputException(
                    "--broker-port " + port, "the port is in use, or closed to this user", "Pick another");
        }
    }

    private static void format(String folder) throws Exception {
        new Formatter()
                .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
                .setNodeId(1)
                .setClusterId(Uuid.randomUuid().toString())
                .setDirectories(List.of(folder))
                .setMetadataLogDirectory(folder)
                .setControllerListenerName("CONTROLLER")
                .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                .run();
    }

    private static Properties settings(Path folder, int port, int controllerPort, String password) {
        Properties settings = new Properties();
        settings.setProperty("process.roles", "broker,controller");
        settings.setProperty("node.id", "1");
        settings.setProperty("log.dirs", folder.toString());
        settings.setProperty(
                "listeners", "BROKER://" + HOST + ":" + port + ",CONTROLLER://" + HOST + ":" + controllerPort);
        settings.setProperty("controller.listener.names", "CONTROLLER");
        settings.setProperty("inter.broker.listener.name", "BROKER");
        settings.setProperty("listener.security.protocol.map", "BROKER:SASL_PLAINTEXT,CONTROLLER:SASL_PLAINTEXT");
        for (String key :
                List.of("enabled.mechanisms", "mechanism.inter.broker.protocol", "mechanism.controller.protocol")) {
            settings.setProperty("sasl." + key, "PLAIN");
        }
        for (String listener : List.of("broker", "controller")) {
            settings.setProperty("listener.name." + listener + ".plain.sasl.jaas.config", BrokerLogin.server(password));
        }
        settings.setProperty("controller.quorum.voters", "1@" + HOST + ":" + controllerPort);
        settings.setProperty("auto.create.topics.enable", "false");
        // One node can hold only one replica of Kafka's own topics.
        settings.setProperty("offsets.topic.num.partitions", "1");
        settings.setProperty("offsets.topic.replication.factor", "1");
        settings.setProperty("transaction.state.log.num.partitions", "1");
        settings.setProperty("transaction.state.log.replication.factor", "1");
        settings.setProperty("transaction.state.log.min.isr", "1");
        settings.setProperty("group.initial.rebalance.delay.ms", "0");
        // These shorten the start and the stop. After a kill, the next start must wait out the session.
        settings.setProperty("broker.heartbeat.interval.ms", "100");
        settings.setProperty("broker.session.timeout.ms", "2000");
        // The defaults suit a large server: a 128 MB cleaner, and 20 MB of index for each partition.
        settings.setProperty("log.cleaner.dedupe.buffer.size", "2097152");
        settings.setProperty("log.index.size.max.bytes", "524288");
        // Trimmed ticks leave the disk at this check.
        settings.setProperty("log.retention.check.interval.ms", "30000");
        // A deleted run must leave the disk before the command that deleted it ends.
        settings.setProperty("log.segment.delete.delay.ms", "100");
        settings.setProperty("log.initial.task.delay.ms", "100");
        settings.setProperty("num.network.threads", "1");
        settings.setProperty("num.io.threads", "2");
        return settings;
    }
}
