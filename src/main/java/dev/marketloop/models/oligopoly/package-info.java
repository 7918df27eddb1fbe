/** Internal. Entry, pricing and switching, tick by tick. Equation numbers are those of docs/models/oligopoly.md. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.oligopoly;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
