/** Internal. Entry and exit by firms that look ahead. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
