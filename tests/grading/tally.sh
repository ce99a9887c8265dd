solve() {
    rest=$1 count=0 lines= status=ok
    while [ -n "$rest" ]; do
        case $status:$rest in
            *:\\[ntrf]*) rest=${rest#?} ;;
            *:' '* | error:[udts]*) ;;
            ok:u*) count=$((count + 1)) ;;
            ok:t*) count=$((count * 2)) ;;
            ok:s*) lines="$lines,\"$count\"" ;;
            ok:d*) [ $count = 0 ] && status=error lines="$lines,\"panic\"" || count=$((count - 1)) ;;
            *) status=parse-error lines=; break ;;
        esac
        rest=${rest#?}
    done
    printf '{"status":"%s","output":[%s]}\n' "$status" "${lines#,}"
}
