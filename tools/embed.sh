#!/usr/bin/env bash
# Usage: embed.sh FILE
# Prints C that defines FILE's text as a string, named after its path:
# engine/render/shape.glsl becomes `const char engine_render_shape_glsl[]`.
set -euo pipefail
echo "const char ${1//[^a-zA-Z0-9]/_}[] = {"
od -An -v -tx1 "$1" | sed "s/ \(..\)/'\\\\x\1',/g"
echo "0 };"
