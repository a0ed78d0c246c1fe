name: Check
description: Runs `check` and the rule tests on every file in stacks/, into the job summary. The project's packages must be installed
runs:
  using: composite
  steps:
    - uses: azure/setup-helm@v4
      with:
        version: v3.20.2
    - name: Check each stack
      shell: bash
      run: |
        shopt -s nullglob
        status=0
        for file in stacks/Pulumi.*.yaml; do
          npx --no-install eks-observability check --config "$file" --images --format markdown | tee -a "$GITHUB_STEP_SUMMARY" || status=1
          echo >> "$GITHUB_STEP_SUMMARY"
          stack=${file#stacks/Pulumi.}
          tests=(rule-tests/*.{yaml,yml} "rule-tests/${stack%.yaml}"/*.{yaml,yml})
          if [ "${#tests[@]}" -gt 0 ]; then
            npx --no-install eks-observability test --config "$file" --images --format markdown "${tests[@]}" | tee -a "$GITHUB_STEP_SUMMARY" || status=1
            echo >> "$GITHUB_STEP_SUMMARY"
          fi
        done
        exit "$status"
