# Integrates the Lotka-Volterra equations by the classical Runge-Kutta method,
#
#   prey'      = prey * (growth - predation * predators)
#   predators' = predators * (conversion * prey - death)
#
# and compares them with counts. Usage: awk -f simulate.awk INPUT COUNTS

function slope(u, v) {
    du = u * (rate["growth"] - rate["predation"] * v)
    dv = v * (rate["conversion"] * u - rate["death"])
}

function advance(h,    sum_u, sum_v) {
    slope(prey, predators);                           sum_u  = du;     sum_v  = dv
    slope(prey + h / 2 * du, predators + h / 2 * dv); sum_u += 2 * du; sum_v += 2 * dv
    slope(prey + h / 2 * du, predators + h / 2 * dv); sum_u += 2 * du; sum_v += 2 * dv
    slope(prey + h * du, predators + h * dv)
    prey += h / 6 * (sum_u + du)
    predators += h / 6 * (sum_v + dv)
}

/^#/ || NF == 0 { next }

FILENAME == ARGV[1] {
    rate[$1] = $2
    prey = rate["prey"]
    predators = rate["predators"]
    next
}

{
    for (step = 0; step < 50; step++) advance(($1 - time) / 50)
    time = $1
    if (!(prey > 0 && predators > 0 && prey + predators < 1e6)) {
        print "the populations left their range in year " time > "/dev/stderr"
        failed = 1
        exit 1
    }
    printf "year %g: %.1f prey, %.1f predators\n", time, prey, predators
    misfit = misfit sprintf(" %.15e %.15e", log(prey / $2), log(predators / $3))
}

END { if (!failed) print "misfit =" misfit }
