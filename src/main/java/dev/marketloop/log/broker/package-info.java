/** Internal. The embedded broker, connections to any broker, and Kafka's clients. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log.broker;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
