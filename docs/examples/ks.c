/* A program to audit: the limit law in place of the one-sided tail. */
#include <math.h>

double ks_sf(double x, int n) { return x <= 0 ? 1 : exp(-2 * n * x * x); }
