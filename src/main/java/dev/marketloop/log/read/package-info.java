/** Internal. Reads records back, and assembles them into complete ticks in order. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log.read;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
