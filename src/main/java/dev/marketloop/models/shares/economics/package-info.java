/** Internal. One market's demand at given parameters. */
@NullMarked
@API(status = API.Status.INTERNAL)
package dev.marketloop.models.shares.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
