/** Internal. The runs on one Kafka broker: making, listing, reopening and deleting them. The sub-packages do the work. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
