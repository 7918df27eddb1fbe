package dev.marketloop.observe;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.kafka.KafkaClientMetrics;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.MetricName;
import org.jspecify.annotations.Nullable;

/** The meters of the Kafka clients that are open. A worker outlives many clients, so it lets go of the closed ones. */
final class ClientMeters implements AutoCloseable {
    private final List<Client> clients = new ArrayList<>();

    private static final class Client {
        private final Set<MetricName> names;
        private final Supplier<KafkaClientMetrics> binder;
        private @Nullable KafkaClientMetrics bound;

        Client(Set<MetricName> names, Supplier<KafkaClientMetrics> binder) {
            this.names = names;
            this.binder = binder;
        }

        /** A client has no flag for this, but it withdraws its app-info meters as it closes. */
        boolean closed() {
            return names.stream().noneMatch(name -> name.group().equals("app-info"));
        }

        void release() {
            if (bound != null) {
                bound.close();
            }
        }
    }

    /** {@code names} is the client's live view of its own meters. */
    synchronized void add(Set<MetricName> names, Supplier<KafkaClientMetrics> binder) {
        dropClosed();
        clients.add(new Client(names, binder));
    }

    /** Brings the registry up to date, before a scrape. */
    synchronized void bindTo(MeterRegistry registry) {
        dropClosed();
        for (Client client : clients) {
            if (client.bound == null) {
                client.bound = client.binder.get();
                client.bound.bindTo(registry);
            }
        }
    }

    @Override
    public synchronized void close() {
        clients.forEach(Client::release);
        clients.clear();
    }

    private void dropClosed() {
        List<Client> closed = clients.stream().filter(Client::closed).toList();
        closed.forEach(Client::release);
        clients.removeAll(closed);
    }
}
