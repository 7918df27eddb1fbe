/** Internal. The topics, and the Avro records that they hold. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.log.codec;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
