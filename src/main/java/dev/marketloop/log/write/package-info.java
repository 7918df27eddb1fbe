/** Internal. Writes a run's records, and makes sure that only one command does so. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log.write;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
