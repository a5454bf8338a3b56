#!/usr/bin/env bash
# Installs the package as a user with no Go would, outside the checkout, and runs the default study
# from the shell and from Python. It tests the last commit, and needs PyPI and Go's module proxy.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
python=$("${PYTHON:-python3}" -c 'import os, sys; print(os.path.realpath(sys.executable))')
url="git+file://$repository@$(git -C "$repository" rev-parse HEAD)#subdirectory=sdk/python"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# A PATH of the few tools that pip and the host call, and so with no Go.
mkdir tools
for tool in basename cat git grep mkdir rm sed sh uname; do
	ln -s "$(command -v "$tool")" tools
done
export PATH=$work/tools PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
unset GOROOT PYTHONPATH

cat > study.py <<-'EOF'
	import json, subprocess, sys
	from importlib.metadata import version
	from pathlib import Path

	import visibias

	program, out = sys.argv[1:]
	assert Path(program).read_bytes()[:2] != b"#!", "the command is a script"
	assert subprocess.check_output([program, "version"], text=True).split() == ["visibias", version("visibias")]
	subprocess.run([program, "run", "--out", f"{out}/shell"], check=True, stdout=subprocess.DEVNULL)
	result = visibias.run(out=f"{out}/python")
	assert result == json.loads(Path(out, "shell/results.json").read_text())
	assert result["version"] == visibias.__version__ == version("visibias")
	assert len(result.table()) == 36 and "<img" in result._repr_html_()
	print(result)
EOF

cat > plugin.py <<-'EOF'
	import numpy as np
	import visibias

	class Gain(visibias.Plugin):
	    name, version = "my-gain", "1"

	    def jones(self, request):
	        return 1.1 * np.eye(2) * np.ones((len(self.setup.names), 1, 1))

	small = {"instrument": {"layout": {"square": 3}}, "bands": {"edges": [28, 108]}}
	assert visibias.run(small | {"version": 1, "draws": 2, "systematics": [Gain]})["verdict"]["worst"]["value"] > 0
EOF

echo "== from a git URL"
"$python" -m venv git
git/bin/pip install "$url"
git/bin/python study.py git/bin/visibias from-git

echo "== from a wheel, made by way of an sdist"
"$python" -m venv build
build/bin/pip install build
git clone --quiet --no-checkout "$repository" clone
git -C clone checkout --quiet "$(git -C "$repository" rev-parse HEAD)"
(cd clone && ../build/bin/python -m build --quiet --outdir ../dist sdk/python)
rm -rf clone
basename dist/*.whl | grep -v -e -any.whl
"$python" -m venv wheel
wheel/bin/pip install dist/*.whl
wheel/bin/python study.py wheel/bin/visibias from-wheel
wheel/bin/python plugin.py

echo "== with --target"
build/bin/pip install --target target dist/*.whl
PYTHONPATH=target build/bin/python plugin.py

echo "== with --user"
"$python" -m venv --system-site-packages user
PYTHONUSERBASE=$work/home user/bin/pip install --user --no-warn-script-location --no-warn-conflicts --ignore-installed dist/*.whl
PYTHONUSERBASE=$work/home user/bin/python plugin.py
echo "== all installs work"
