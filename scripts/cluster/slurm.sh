#!/usr/bin/env bash
# Runs a check in shards as a Slurm job array, waits, then merges them. The same command resumes
# it, whether the jobs were killed or this script was.
#
#   slurm.sh FOLDER SHARDS [flags of cykas check]
#
#   CYKAS         the binary [cykas]
#   SBATCH_FLAGS  more flags for sbatch, like "--mem 4G --comment 'a b' --array %20"
#   TASKS         most tasks in the array, which share the shards out in turn [1000]
#   POLL          seconds between looks at the queue [30]
#
# Each shard gets --cpus-per-task threads, unless --threads is given. Of --array only the %LIMIT
# counts, since TASKS sets the size. On a resume, name the same --clusters. The script names the jobs
# and their logs (FOLDER/logs) and waits itself, so --job-name, --output and --wait are ignored.
# A shard that Slurm kills leaves no report, so the status is 3, and its log says why.
#
# Every node must see FOLDER, the binary and these scripts under the same paths, and have jq.
# The output and the exit status are those of `cykas merge`. See docs/sharding.md.

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
# shellcheck source=scripts/cluster/common.sh
source "$here/common.sh"

for tool in sbatch squeue; do need "$tool" slurm-client; done
tasks=${TASKS:-1000} poll=${POLL:-30}
[[ $tasks =~ ^[1-9][0-9]*$ ]] || die "TASKS must be a number from 1 up, not '$tasks'"
[[ $poll =~ ^([0-9]+\.?[0-9]*|\.[0-9]+)[smhd]?$ ]] ||
    die "POLL must be a number of seconds, like 30, not '$poll'"

# Sets sbatch_flags and throttle, and points squeue at the clusters that sbatch will use.
read_sbatch_flags() {
    local words word value array=${SBATCH_ARRAY_INX:-}
    local clusters=${SLURM_CLUSTERS:-${SBATCH_CLUSTERS:-}}
    # xargs heeds quotes, and unlike eval it runs nothing that they hold.
    xargs true <<<"${SBATCH_FLAGS:-}" 2>/dev/null ||
        die "SBATCH_FLAGS has an unclosed quote; close it, or put a backslash before it"
    mapfile -d '' words < <(xargs -r printf '%s\0' <<<"${SBATCH_FLAGS:-}")
    sbatch_flags=()
    set -- "${words[@]}"
    while (($#)); do
        word=$1
        shift
        case $word in
        --*=*) value=${word#*=} ;;
        -[!-]?*) value=${word:2} ;;
        *) value=${1:-} ;;
        esac
        # sbatch takes any unambiguous start of a long flag.
        case ${word%%=*} in
        -a* | --ar*) array=$value ;;
        -M* | --cluster | --clusters) clusters=$value ;;
        -J* | --j*) note "ignoring $word in SBATCH_FLAGS: a resume finds the jobs by their name" ;;
        -o* | --ou*) note "ignoring $word in SBATCH_FLAGS: logs go to $dir/logs" ;;
        --wr*) die "--wrap would replace the shards' script; drop it from SBATCH_FLAGS" ;;
        # The script waits anyway, and sbatch would report a cancelled task as its own failure.
        -W | --wait) continue ;;
        esac
        sbatch_flags+=("$word")
    done
    throttle=
    if [[ $array == *%* ]]; then
        throttle=%${array#*%}
        [[ $throttle =~ ^%[0-9]+$ ]] || die "the array '$array' must end in a number, like %20"
    fi
    [[ -z ${array%%%*} ]] || note "ignoring the array's range ${array%%%*}: TASKS sets its size"
    [[ -z $clusters ]] || export SLURM_CLUSTERS=$clusters
}

# Only an answer from squeue shows that the jobs are gone: a busy controller often gives none.
wait_for_jobs() {
    local queued failures=0
    while :; do
        if queued=$(squeue --all --me --noheader --name "$job" --format %i); then
            failures=0 pause=$poll
            # With several clusters, each has a heading.
            grep -q '^ *[0-9]' <<<"$queued" || break
        else
            ((++failures < 10)) || die "squeue failed $failures times in a row. Any jobs go on;" \
                "once squeue works, run the same command again"
            note "squeue failed; trying again"
        fi
        # Short until the first answer, so that a broken setup is soon reported.
        sleep "$pause"
    done
}

submit() {
    sbatch "${sbatch_flags[@]}" --job-name "$job" --array "0-$((tasks - 1))$throttle" \
        --output "${dir//%/%%}/logs/%A-%a.log" >&2 <<JOB
#!/usr/bin/env bash
export CYKAS=${CYKAS@Q}
# These could make scancel spare this array, or look for it on another cluster.
unset "\${!SCANCEL_@}" SLURM_CLUSTERS
said=${dir@Q}/logs/\$SLURM_ARRAY_JOB_ID-\$SLURM_ARRAY_TASK_ID.tmp
pending=(${pending[*]})
for ((i = SLURM_ARRAY_TASK_ID; i < \${#pending[@]}; i += $tasks)); do
    echo "shard \${pending[i]} on \$HOSTNAME:" | tee "\$said"
    ${here@Q}/worker.sh ${dir@Q} "\${pending[i]}" 2>&1 | tee -a "\$said"
    status=\${PIPESTATUS[0]}
    # 126 and 127: this node cannot run the worker. The first refusal is kept.
    case \$status in 2 | 126 | 127) mv -n "\$said" ${refusal@Q} ;; esac
    rm -f "\$said"
    # A violation settles the check, and bad input would fail every shard.
    case \$status in 1 | 2 | 126 | 127) exec scancel "\$SLURM_ARRAY_JOB_ID" ;; esac
done
JOB
}

read_arguments "$@"
read_sbatch_flags
# SQUEUE_* would hide jobs, and SBATCH_WAIT stands for --wait.
unset "${!SQUEUE_@}" SBATCH_WAIT
pause=1
open_folder
# Named after the folder, so that a later start finds the jobs of an earlier one.
job=cykas-$(sha256sum <<<"$dir" | cut -c1-12)
refusal=$dir/logs/refusal

echo "waiting for any earlier jobs named $job" >&2
wait_for_jobs
find_pending

if ((${#pending[@]})); then
    ((tasks <= ${#pending[@]})) || tasks=${#pending[@]}
    mkdir -p "$dir/logs"
    rm -f "$refusal"
    submit || die "sbatch failed; if it refused the jobs, change SBATCH_FLAGS or lower TASKS"
    echo "logs are in $dir/logs; to stop the jobs: scancel --name $job" >&2
    wait_for_jobs
    if [[ -e $refusal ]]; then
        note "the jobs were stopped by $(<"$refusal")"
        # A violation stands, whatever became of the other shards.
        survey 1 "$shards"
        [[ ${verdicts[*]} == *violated* ]] || exit 2
    fi
fi
merge_and_exit "see why in $dir/logs, then run the same command again. \
Without a log, no job started: check that the nodes see the folder"
