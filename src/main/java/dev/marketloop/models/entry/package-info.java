/** Internal. Who enters a market when equilibria are many, after Wang (2021), chapter 1. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
