/* Reads a count, a base, an exponent and a modulus, and prints the seconds of one mpz_powm. */
#include <stdio.h>
#include <time.h>

#include <gmp.h>

int main(void) {
    long count;
    mpz_t base, exponent, modulus, power;
    mpz_inits(base, exponent, modulus, power, NULL);
    if (gmp_scanf("%ld %Zd %Zd %Zd", &count, base, exponent, modulus) != 4)
        return 1;
    struct timespec start, end;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &start);
    for (long i = 0; i < count; i++)
        mpz_powm(power, base, exponent, modulus);
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &end);
    printf("%.9f\n", ((end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) * 1e-9) / count);
    return 0;
}
