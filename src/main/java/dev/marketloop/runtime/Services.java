package dev.marketloop.runtime;

import dev.marketloop.log.Log;
import dev.marketloop.log.broker.ClientWatcher;
import dev.marketloop.log.broker.Connection;
import dev.marketloop.log.broker.SharedBroker;
import dev.marketloop.model.Failure;
import dev.marketloop.observe.WebServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a command that uses the log needs around it: a port, a broker and a connection to it. */
public final class Services implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Services.class);

    /** Whether a command serves a page, and how it shares its home's broker. */
    public enum Role {
        /** It serves a page, and a broker's owner stays up for it. */
        WATCHED,
        /** It serves its meters, and may have been started beside its broker. */
        WORKER,
        /** It only uses the log. */
        QUIET,
        /** It serves a page, and takes the broker over rather than hold up its owner. */
        HOME_SERVER
    }

    private final @Nullable WebServer server;
    private final RunOptions options;
    private final ClientWatcher watcher;
    private final Role role;
    private final int brokerPort;
    private final Deque<AutoCloseable> opened = new ArrayDeque<>();
    private @Nullable SharedBroker broker;
    private volatile Link link;

    private record Link(Connection connection, Log log) {}

    public Services(RunOptions options, ClientWatcher watcher, Role role) {
        this(options, watcher, role, 0);
    }

    /** The home's broker must be on {@code brokerPort}, unless that is 0. */
    public Services(RunOptions options, ClientWatcher watcher, Role role, int brokerPort) {
        this.brokerPort = brokerPort;
        this.options = options;
        this.watcher = watcher;
        this.role = role;
        try {
            server = role == Role.QUIET ? null : opened(new WebServer(options.bind(), options.port()));
            link = connect();
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private Link connect() {
        Connection connection = options.kafka();
        if (connection == null) {
            broker = SharedBroker.open(options.home().folder(), role != Role.HOME_SERVER, brokerPort);
            connection = broker.connection();
        } else {
            connection = SharedBroker.withLogin(options.home().folder(), connection, role == Role.WORKER);
        }
        return new Link(connection, opened(Log.open(connection, watcher, broker != null || role == Role.WORKER)));
    }

    /** After a {@link #loss}, starts the home's broker or joins its new owner. */
    public void reconnect() {
        opened.remove(log());
        log().close();
        try {
            Objects.requireNonNull(broker).close();
            broker = null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        link = connect();
    }

    public WebServer server() {
        return Objects.requireNonNull(server);
    }

    public Log log() {
        return link.log();
    }

    public String servers() {
        return link.connection().servers();
    }

    /** Has the service closed with the others, before those that were opened earlier. */
    public <T extends AutoCloseable> T opened(T service) {
        opened.push(service);
        return service;
    }

    /** The failure, if this command is a guest and the broker's owner has gone. */
    public Optional<Failure> loss() {
        return broker != null && broker.lost()
                ? Optional.of(
                        new Failure(
                                "the command that owned this home's broker has ended. 'marketloop serve' keeps a broker up for others."))
                : Optional.empty();
    }

    /** Closes all but the broker, which stays up until its guests have left. */
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        closeOpened();
        if (broker != null) {
            broker.awaitGuests(waiting, giveUp);
        }
    }

    @Override
    public void close() {
        if (broker != null) {
            opened.addLast(broker);
            broker = null;
        }
        closeOpened();
    }

    private void closeOpened() {
        while (!opened.isEmpty()) {
            try {
                opened.pop().close();
            } catch (Exception e) {
                LOG.warn("A service did not close cleanly", e);
            }
        }
    }
}
