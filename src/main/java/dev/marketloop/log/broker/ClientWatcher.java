package dev.marketloop.log.broker;

import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.Producer;

/** Hears of each Kafka client as it is made, so that its meters can be shown. */
public interface ClientWatcher {
    ClientWatcher NONE = new ClientWatcher() {};

    default void watch(Producer<?, ?> producer) {}

    default void watch(Consumer<?, ?> consumer) {}
}
