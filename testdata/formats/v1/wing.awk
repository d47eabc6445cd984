$1 - $2 > 0.9 { print "the flow has separated" > "/dev/stderr"; exit 1 }
NF == 2 { printf "drag = %.17g\nlift = %.17g\n", $1 * $1 + $2 * $2, $1 + $2 }
