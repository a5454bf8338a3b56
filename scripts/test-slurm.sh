#!/usr/bin/env bash
# Sends a run, a tolerance search and a sweep through a real Slurm. Of each it kills
# one task, submits again, and compares the result with that of an unbroken job.
#
# It needs root, and installs Debian's Slurm packages if they are absent. The
# cluster is private: one node in a network namespace of its own, with its own
# munge key. Set VISIBIAS to test a program that is already built.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

fail() {
	echo "test-slurm: $*" >&2
	exit 1
}

# await WHAT COMMAND... repeats the command until it succeeds, for up to five minutes.
await() {
	local what=$1 deadline=$((SECONDS + 300))
	shift
	until "$@"; do
		((SECONDS < deadline)) || fail "gave up waiting for $what"
		sleep "${pause:-0.2}"
	done
}

# prepare does what needs the network, then runs this script again without it.
prepare() {
	((EUID == 0)) || fail "needs root, to start Slurm's daemons"
	if ! hash slurmctld slurmd sbatch munged ip python3 2>/dev/null; then
		apt-get update -qq
		DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
			slurmctld slurmd slurm-client munge iproute2 python3
	fi
	work=$(mktemp -d /tmp/visibias-slurm.XXXXXX) # short, since it holds sockets
	trap 'rm -rf "$work"' EXIT
	chmod 755 "$work" # munge wants its socket within everyone's reach
	if [[ -n ${VISIBIAS:-} ]]; then
		cp "$VISIBIAS" "$work/visibias"
	else
		go build -C "$(dirname "$0")/.." -o "$work/visibias" ./cmd/host
	fi
	unshare -n bash "$0" --isolated "$work"
}

start_cluster() {
	ip link set lo up
	ip address add 127.0.0.2/8 dev lo # with one address only, name look-ups fail
	mkdir state spool
	(umask 077 && head -c 128 /dev/urandom >munge.key)
	cat >prolog <<-PROLOG
		#!/bin/sh
		echo "\$SLURM_TASK_PID" >"$PWD/task-\$SLURM_ARRAY_TASK_ID.pid"
	PROLOG
	chmod +x prolog
	cat >slurm.conf <<-CONF
		ClusterName=test
		SlurmctldHost=$(hostname -s)(127.0.0.1)
		SlurmUser=root
		AuthType=auth/munge
		AuthInfo=socket=$PWD/munge.socket
		StateSaveLocation=$PWD/state
		SlurmdSpoolDir=$PWD/spool
		SlurmctldPidFile=$PWD/slurmctld.pid
		SlurmdPidFile=$PWD/slurmd.pid
		ProctrackType=proctrack/linuxproc
		TaskPlugin=task/none
		TaskProlog=$PWD/prolog
		MpiDefault=none
		MailProg=/bin/true
		SelectType=select/cons_tres
		SelectTypeParameters=CR_CPU_Memory
		SchedulerParameters=batch_sched_delay=0,sched_interval=1
		SlurmdParameters=config_overrides
		NodeName=node NodeAddr=127.0.0.1 CPUs=3 RealMemory=6000
		PartitionName=test Nodes=node Default=YES State=UP
	CONF
	if [[ $(slurmd -V) =~ \ ([0-9]+)\. ]] && ((BASH_REMATCH[1] >= 24)); then
		echo CgroupPlugin=disabled >cgroup.conf # or it would ask systemd for a scope
	fi
	munged --foreground --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
		--pid-file="$PWD/munged.pid" --seed-file="$PWD/munged.seed" >munged.log 2>&1 &
	daemons+=($!)
	await munged test -S munge.socket
	slurmctld -D >slurmctld.log 2>&1 &
	daemons+=($!)
	slurmd -D -N node >slurmd.log 2>&1 &
	daemons+=($!)
	await "the node" node_is_idle
}

stop_cluster() {
	local status=$?
	if ((status != 0)); then
		tail -n 20 ./*.log ./*/slurm/*.log >&2 || true
		timeout 10 scancel --full --signal=KILL --partition=test || true
	fi
	kill "${daemons[@]}" 2>/dev/null || true
	wait
}

node_is_idle() {
	local daemon
	for daemon in "${daemons[@]}"; do
		kill -0 "$daemon" || fail "a daemon has stopped"
	done
	[[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]
}

queue_is_empty() {
	local jobs
	jobs=$(squeue --noheader) && [[ -z $jobs ]]
}

# The journal has a header, perhaps a plan, and then the draws.
has_saved_draws() {
	local journal=$1/checkpoint/shard-2-of-3.journal
	[[ -f $journal ]] && (($(wc -l <"$journal") >= 4))
}

has_begun_its_second_point() {
	grep -qs '^point 5 of 6' "$1"/slurm/shard-2-*.log
}

# under_way DIR CONDITION
under_way() {
	"$2" "$1" && return
	compgen -G "$1/slurm/merge-*.log" >/dev/null && fail "$1: the jobs ended before shard 2 was under way"
	return 1
}

# submit DIR ARGUMENT... takes the time from a site's file. Neither that file nor
# sbatch's own variables may override the options.
submit() {
	printf 'workers: 64\nslurm: {partition: absent, time: 10}\n' >site.yaml
	SBATCH_PARTITION=absent SBATCH_MEM_PER_CPU=1T SBATCH_ARRAY_INX=7-9 SBATCH_OUTPUT=/dev/null SBATCH_ERROR=/dev/null \
		VISIBIAS_SITE_CONFIG=$PWD/site.yaml ./visibias submit --out "$@" --shards 3 --partition test --mem 2G --cpus 1 --json
}

# field NAME prints one of the JSON document on standard input.
field() {
	python3 -c 'import json, sys; print(json.load(sys.stdin)[sys.argv[1]])' "$1"
}

# survives COMMAND FILE CONDITION ARGUMENT... kills shard 2 once the condition holds.
survives() {
	local command=$1 file=$2 condition=$3 array sent
	shift 3
	local job=("$@")
	[[ $command == sweep ]] || job+=(--job "$command")
	submit "$command" "${job[@]}" >submitted.json
	pause=0.01 await "shard 2" under_way "$command" "$condition"
	kill -STOP "$(<task-2.pid)" # scancel takes a while, in which the task might finish
	array=$(field array_job <submitted.json)
	scancel --full --signal=KILL "${array}_2"
	await "the first submission" queue_is_empty
	[[ ! -e $command/$file ]] || fail "$command: there are results although shard 2 was killed"
	grep -HF '[2/3]' "$command"/slurm/merge-*.log || fail "$command: the merge did not name shard 2/3"

	sent=$(submit "$command" "${job[@]}" | field sent)
	[[ $sent == "[2]" ]] || fail "$command: the shards $sent were sent again"
	await "the second submission" queue_is_empty
	[[ -e $command/$file ]] || fail "$command: the second merge wrote no results"

	./visibias "$command" "$@" --out "unbroken-$command" >"unbroken-$command.log" 2>&1
	cmp "$command/$file" "unbroken-$command/$file" || fail "$command: the results differ from those of an unbroken job"
	echo "test-slurm: $command, killed and sent again, gave the $file of an unbroken job"
}

check_jobs() {
	cat >study.yaml <<-STUDY
		draws: 300
		instrument: {layout: {square: 10}}
		bands: {edges: [28, 88, 148, 208, 268]}
		sky: {lmax: 268}
		systematics: [{plugin: pointing, params: {rms: 0.7 deg}}]
	STUDY
	survives run results.json has_saved_draws study.yaml

	cat >budget.yaml <<-STUDY
		version: 2
		draws: 100
		criterion: {precision: 30%}
		instrument: {layout: {square: 4}}
		bands: {edges: [28, 108, 188]}
		noise: {net: 100 uK sqrt(s), time: 365 d}
		observation: {days: 1}
		systematics:
		  - {plugin: gain, params: {rms: 0.01}}
		  - {plugin: pointing, params: {rms: 0.7 deg}}
		  - {plugin: crosstalk, params: {rms: 0.01}}
	STUDY
	survives tolerance tolerance.json has_saved_draws budget.yaml

	survives sweep sweep.json has_begun_its_second_point budget.yaml --over 'noise.time=100 d,365 d,1000 d' --over seed=1,2 --set criterion.sky=one
	grep -H 'holds 1 of the 2 points' sweep/slurm/shard-2-*.log || fail "sweep: the finished point was not kept"
}

# A job with 2 cores of 10 MiB may plan for four fifths of 20 MiB, and the refusal says so.
check_memory_per_core() {
	sbatch --wait --cpus-per-task=2 --mem-per-cpu=10M --output=memory.log --wrap './visibias forecast --set estimator.solver=general' >/dev/null || true
	grep -H '16.8 MB' memory.log || fail "the memory granted per core was not the limit"
}

if [[ ${1:-} != --isolated ]]; then
	prepare
	exit
fi
cd "$2"
export SLURM_CONF=$PWD/slurm.conf VISIBIAS_CONFIG=/dev/null VISIBIAS_SITE_CONFIG=/dev/null
daemons=()
trap stop_cluster EXIT
start_cluster
check_memory_per_core
check_jobs
