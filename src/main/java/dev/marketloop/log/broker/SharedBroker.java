package dev.marketloop.log.broker;

import dev.marketloop.input.InputException;
import dev.marketloop.model.Failure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A home's embedded broker. The first command owns it, and later ones are its guests. They agree through locks on
 * single bytes of one file, which the system releases however a process ends.
 */
public final class SharedBroker implements AutoCloseable {
    /** Held by the owner. Kafka's own lock comes too late: a second broker has touched the metadata log by then. */
    private static final int OWNER = 0;
    /** Held by the owner while the address file is valid. */
    private static final int SERVING = 1;
    /** Shared by the guests, and locked exclusively by an owner that is closing. */
    private static final int GUESTS = 2;

    private static final String LOCK_FILE = "broker.lock";
    private static final String ADDRESS_FILE = "broker.address";

    private static final long POLL_NANOS = 100_000_000;
    private static final int POLLS_TO_START = 1200;

    /** File locks belong to the whole process, so its commands in one home share one of these. */
    private static final Map<Path, SharedBroker> OPEN = new HashMap<>();

    private final AtomicInteger users = new AtomicInteger(1);
    private final FileChannel locks;
    private final Path addressFile;
    private final @Nullable EmbeddedBroker own;
    private final Connection connection;

    private SharedBroker(FileChannel locks, Path addressFile, @Nullable EmbeddedBroker own, Connection connection) {
        this.addressFile = addressFile;
        this.locks = locks;
        this.own = own;
        this.connection = connection;
    }

    /** Starts the home's broker, or joins the one that is running. Its owner waits only for guests that are {@code awaited}. A {@code port} of 0 is any. */
    public static SharedBroker open(Path home, boolean awaited, int port) {
        try {
            synchronized (OPEN) {
                SharedBroker shared = OPEN.get(home.toRealPath());
                if (shared != null) {
                    requirePort(home, shared.connection.servers(), port);
                    shared.users.incrementAndGet();
                    return shared;
                }
                FileChannel locks = FileChannel.open(
                        home.resolve(LOCK_FILE),
                        StandardOpenOption.CREATE,
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE);
                try {
                    shared = open(home, locks, awaited, port);
                } catch (IOException | RuntimeException e) {
                    locks.close();
                    throw e;
                }
                OPEN.put(home.toRealPath(), shared);
                return shared;
            }
        } catch (IOException e) {
            throw new InputException(
                    home.toString(), "the home cannot be locked (" + e + ")", "Pass another folder with --home");
        }
    }

    private static SharedBroker open(Path home, FileChannel locks, boolean awaited, int port) throws IOException {
        Path addressFile = home.resolve(ADDRESS_FILE);
        FileLock guest = locks.lock(GUESTS, 1, true);
        for (int poll = 0; poll < POLLS_TO_START; poll++) {
            if (locks.tryLock(OWNER, 1, false) != null) {
                guest.release();
                EmbeddedBroker broker = EmbeddedBroker.start(home, port);
                Files.writeString(addressFile, broker.connection().servers());
                locks.lock(SERVING, 1, false);
                return new SharedBroker(locks, addressFile, broker, broker.connection());
            }
            if (held(locks, SERVING)) {
                if (!awaited) {
                    guest.release();
                }
                Connection connection = saved(home);
                requirePort(home, connection.servers(), port);
                return new SharedBroker(locks, addressFile, null, connection);
            }
            LockSupport.parkNanos(POLL_NANOS);
        }
        throw new Failure("another command holds the broker in " + home
                + ", and has not started it in two minutes. End it, or use another --home.");
    }

    /**
     * The connection that the user gave, with the home's login if it names the broker that is running there. Another program may have
     * taken a port that the home's broker once had, and is not sent the password. A {@code patient} caller waits for it to start.
     */
    public static Connection withLogin(Path home, Connection given, boolean patient) {
        OptionalInt port = given.openLocalPort();
        if (port.isEmpty()) {
            return given;
        }
        if (patient) {
            Clients.awaitLocalPort(given, port.getAsInt());
        }
        try {
            return running(home)
                    .filter(own -> own.servers().endsWith(":" + port.getAsInt()))
                    .map(given::as)
                    .orElse(given);
        } catch (IOException e) {
            throw new Failure("the login of the broker in " + home + " cannot be read (" + e + ").", e);
        }
    }

    private static Optional<Connection> running(Path home) throws IOException {
        synchronized (OPEN) {
            SharedBroker shared = OPEN.get(home.toRealPath());
            if (shared != null || !Files.exists(home.resolve(LOCK_FILE))) {
                return Optional.ofNullable(shared).map(SharedBroker::connection);
            }
            try (FileChannel locks = FileChannel.open(home.resolve(LOCK_FILE))) {
                for (int poll = 0; poll < POLLS_TO_START && held(locks, OWNER); poll++) {
                    if (held(locks, SERVING)) {
                        return Optional.of(saved(home));
                    }
                    LockSupport.parkNanos(POLL_NANOS);
                }
                return Optional.empty();
            }
        }
    }

    private static Connection saved(Path home) throws IOException {
        return Connection.embedded(
                home, Files.readString(home.resolve(ADDRESS_FILE)), new BrokerLogin(home).password());
    }

    public Connection connection() {
        return connection;
    }

    /** Whether this is a guest whose broker has gone. */
    public synchronized boolean lost() {
        try {
            return own == null
                    && (!held(locks, SERVING) || !connection.servers().equals(Files.readString(addressFile)));
        } catch (IOException e) {
            return true;
        }
    }

    /** An owner waits here for its guests to leave, calling {@code waiting} once if there are any. */
    public void awaitGuests(Runnable waiting, BooleanSupplier giveUp) {
        try {
            for (int poll = 0;
                    own != null
                            && users.get() == 1
                            && locks.tryLock(GUESTS, 1, false) == null
                            && !giveUp.getAsBoolean();
                    poll++) {
                if (poll == 0) {
                    waiting.run();
                }
                LockSupport.parkNanos(POLL_NANOS);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        synchronized (OPEN) {
            if (users.decrementAndGet() == 0) {
                OPEN.values().remove(this);
                try (locks) {
                    if (own != null) {
                        own.close();
                    }
                }
            }
        }
    }

    private static void requirePort(Path home, String address, int port) {
        if (port != 0 && !address.endsWith(":" + port)) {
            throw new InputException(
                    "--broker-port " + port,
                    "another command already runs the broker of " + home + ", at " + address,
                    "Use that address, end that command first, or pass another folder with --home");
        }
    }

    private static boolean held(FileChannel locks, int place) throws IOException {
        try (FileLock probe = locks.tryLock(place, 1, true)) {
            return probe == null;
        }
    }
}
