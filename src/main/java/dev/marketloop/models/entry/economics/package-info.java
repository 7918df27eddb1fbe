/** The payoffs, prices and pure equilibria of one market. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.entry.economics;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
