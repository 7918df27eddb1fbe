/** Internal. The spec's terms, and the tables cut into markets. */
@NullMarked
@API(status = API.Status.INTERNAL)
package dev.marketloop.models.shares.data;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
