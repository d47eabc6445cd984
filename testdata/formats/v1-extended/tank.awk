{
    print "t h" > "level.out"
    for (t = 0; t <= ENVIRON["STEPS"]; t++) printf "%d %.17g\n", t, ($4 == "steel") + t * $1 / $5 > "level.out"
    printf "rating: %.17g\nhead is %.17gmm\n", $2 + $3, 1000 * $1
}
