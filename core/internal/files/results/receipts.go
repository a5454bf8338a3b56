package results

// These documents say what a command did that leaves no file of results. They are only printed.

// Receipt starts each of them.
type Receipt struct {
	Format  int    `json:"format"`
	Command string `json:"command"`
	Version string `json:"version"` // of visibias
}

// Simulation describes a file of visibilities that was written.
type Simulation struct {
	Receipt
	File     string   `json:"file"`
	Draw     int      `json:"draw"`
	Antennas int      `json:"antennas"`
	Pairs    int      `json:"pairs"`
	Times    int      `json:"times"`
	Channels int      `json:"channels"`
	Notes    []string `json:"notes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Shard is a share of a job that is done. Its Command is the job's.
type Shard struct {
	Receipt
	Shard  int    `json:"shard"` // counted from 1
	Shards int    `json:"shards"`
	Folder string `json:"folder"`
}

// Submission is a job that was given to Slurm, or in a dry run only shown.
type Submission struct {
	Receipt
	Job     string `json:"job"` // run, tolerance or sweep
	Folder  string `json:"folder"`
	Shards  int    `json:"shards"`
	Sent    []int  `json:"sent"`                // the shards that had work left, counted from 1
	Array   string `json:"array_job,omitempty"` // Slurm's number; left out if no shard was sent
	Merge   string `json:"merge_job,omitempty"`
	Cluster string `json:"cluster,omitempty"`
	Scripts string `json:"scripts,omitempty"` // of a dry run
}
