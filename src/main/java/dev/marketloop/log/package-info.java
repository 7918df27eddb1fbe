/** Internal. The run's log on Kafka: topics, encoding, the embedded broker, and reading whole ticks in order. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
