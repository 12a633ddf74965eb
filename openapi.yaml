info: {description: 'Post a scenario, poll its job, and read the plan.', title: TISEM, version: 1.1.0}
paths:
  /v1/plans:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: plan
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Plan a scenario
      operationId: submitPlan
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Scenario'}
            example:
              name: Wuhan Sports Center Stadium
              vehicle_types:
              - id: small
                available: 130
                passengers: [18, 20]
                cost_per_km: [1.1, 1.4]
                min_profit: [5, 7.5]
                extra_cost: [3.3, 4.2]
                extra_time_h: [0.133, 0.171]
                emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                idle_emission_g_per_h: [355, 379]
              - id: medium
                available: 150
                passengers: [27, 30]
                cost_per_km: [1.5, 1.8]
                min_profit: [8, 11]
                extra_cost: [4.5, 5.4]
                extra_time_h: [0.111, 0.143]
                emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                idle_emission_g_per_h: [603, 619]
              - id: large
                available: 120
                passengers: [54, 60]
                cost_per_km: [2.4, 2.8]
                min_profit: [13, 18]
                extra_cost: [7.2, 8.4]
                extra_time_h: [0.089, 0.114]
                emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                idle_emission_g_per_h: [1183, 1298]
              links:
              - id: '1'
                from_node: stadium
                to_node: wuchang
                length_km: 25
                speed_kmh: [70, 75]
                capacity: 2250
                background_traffic: [1800, 2000]
                toll_delay_h: [0.1, 0.15]
                tolls: {small: 2.5, medium: 4, large: 6}
              - id: '2'
                from_node: stadium
                to_node: junction-b
                length_km: 8
                speed_kmh: [27, 30]
                capacity: 700
                background_traffic: [450, 505]
                signal_delay_h: [0.03, 0.04]
              - id: '3'
                from_node: junction-b
                to_node: wuchang
                length_km: 12
                speed_kmh: [36, 40]
                capacity: 1200
                background_traffic: [990, 1110]
              - id: '4'
                from_node: stadium
                to_node: junction-a
                length_km: 6
                speed_kmh: [20, 25]
                capacity: 300
                background_traffic: [165, 190]
                signal_delay_h: [0.04, 0.05]
              - id: '5'
                from_node: junction-a
                to_node: hankou
                length_km: 9
                speed_kmh: [45, 50]
                capacity: 810
                background_traffic: [540, 600]
              - id: '6'
                from_node: junction-a
                to_node: qiaokou
                length_km: 4
                speed_kmh: [30, 35]
                capacity: 360
                background_traffic: [235, 250]
              - id: '7'
                from_node: junction-b
                to_node: qiaokou
                length_km: 2.1
                speed_kmh: [27, 30]
                capacity: 180
                background_traffic: [33, 37]
              - id: '8'
                from_node: qiaokou
                to_node: hankou
                length_km: 2.3
                speed_kmh: [36, 40]
                capacity: 300
                background_traffic: [180, 200]
              destinations:
              - id: qiaokou
                name: Qiaokou Bus Station
                from_node: stadium
                to_node: qiaokou
                fares: {small: 1.75, medium: 1.5, large: 1.25}
                demand:
                - level: low
                  people: [2501, 3000]
                  probability: 0.31
                - level: medium
                  people: [3001, 3500]
                  probability: 0.36
                - level: high
                  people: [3501, 4000]
                  probability: 0.33
                paths:
                - id: '11'
                  links: ['4', '6']
                  preallocated:
                    small: [0, 42]
                    medium: 1
                    large: [5, 8]
                - id: '12'
                  links: ['2', '7']
                  preallocated:
                    small: [0, 30]
                    medium: [45, 55]
                    large: [10, 15]
              - id: hankou
                name: Hankou Long Distance Bus Station
                from_node: stadium
                to_node: hankou
                fares: {small: 2, medium: 1.75, large: 1.5}
                demand:
                - level: low
                  people: [3001, 3500]
                  probability: 0.26
                - level: medium
                  people: [3501, 4000]
                  probability: 0.44
                - level: high
                  people: [4001, 4500]
                  probability: 0.3
                paths:
                - id: '21'
                  links: ['4', '5']
                  preallocated:
                    small: [0, 5]
                    medium: [0, 25]
                    large: [0, 19]
                - id: '22'
                  links: ['4', '6', '8']
                  preallocated:
                    small: 5
                    medium: [2, 5]
                    large: [20, 60]
                - id: '23'
                  links: ['2', '7', '8']
                  preallocated:
                    small: [0, 11]
                    medium: [0, 25]
                    large: [2, 5]
              - id: wuchang
                name: Wuchang Railway Station
                from_node: stadium
                to_node: wuchang
                fares: {small: 3, medium: 2.5, large: 2}
                demand:
                - level: low
                  people: [2001, 2500]
                  probability: 0.3
                - level: medium
                  people: [2501, 3000]
                  probability: 0.42
                - level: high
                  people: [3001, 3500]
                  probability: 0.28
                paths:
                - id: '31'
                  links: ['1']
                  preallocated:
                    small: [1, 2]
                    medium: [0, 20]
                    large: [35, 45]
                - id: '32'
                  links: ['2', '3']
                  preallocated:
                    small: [0, 2]
                    medium: [0, 5]
                    large: [5, 25]
              emission_cap_g: [4248000, 5345000]
  /v1/evaluations:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: evaluation
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Check and simulate an allocation
      operationId: submitEvaluation
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/EvaluationRequest'}
            example:
              scenario:
                name: Wuhan Sports Center Stadium
                vehicle_types:
                - id: small
                  available: 130
                  passengers: [18, 20]
                  cost_per_km: [1.1, 1.4]
                  min_profit: [5, 7.5]
                  extra_cost: [3.3, 4.2]
                  extra_time_h: [0.133, 0.171]
                  emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                  idle_emission_g_per_h: [355, 379]
                - id: medium
                  available: 150
                  passengers: [27, 30]
                  cost_per_km: [1.5, 1.8]
                  min_profit: [8, 11]
                  extra_cost: [4.5, 5.4]
                  extra_time_h: [0.111, 0.143]
                  emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                  idle_emission_g_per_h: [603, 619]
                - id: large
                  available: 120
                  passengers: [54, 60]
                  cost_per_km: [2.4, 2.8]
                  min_profit: [13, 18]
                  extra_cost: [7.2, 8.4]
                  extra_time_h: [0.089, 0.114]
                  emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                  idle_emission_g_per_h: [1183, 1298]
                links:
                - id: '1'
                  from_node: stadium
                  to_node: wuchang
                  length_km: 25
                  speed_kmh: [70, 75]
                  capacity: 2250
                  background_traffic: [1800, 2000]
                  toll_delay_h: [0.1, 0.15]
                  tolls: {small: 2.5, medium: 4, large: 6}
                - id: '2'
                  from_node: stadium
                  to_node: junction-b
                  length_km: 8
                  speed_kmh: [27, 30]
                  capacity: 700
                  background_traffic: [450, 505]
                  signal_delay_h: [0.03, 0.04]
                - id: '3'
                  from_node: junction-b
                  to_node: wuchang
                  length_km: 12
                  speed_kmh: [36, 40]
                  capacity: 1200
                  background_traffic: [990, 1110]
                - id: '4'
                  from_node: stadium
                  to_node: junction-a
                  length_km: 6
                  speed_kmh: [20, 25]
                  capacity: 300
                  background_traffic: [165, 190]
                  signal_delay_h: [0.04, 0.05]
                - id: '5'
                  from_node: junction-a
                  to_node: hankou
                  length_km: 9
                  speed_kmh: [45, 50]
                  capacity: 810
                  background_traffic: [540, 600]
                - id: '6'
                  from_node: junction-a
                  to_node: qiaokou
                  length_km: 4
                  speed_kmh: [30, 35]
                  capacity: 360
                  background_traffic: [235, 250]
                - id: '7'
                  from_node: junction-b
                  to_node: qiaokou
                  length_km: 2.1
                  speed_kmh: [27, 30]
                  capacity: 180
                  background_traffic: [33, 37]
                - id: '8'
                  from_node: qiaokou
                  to_node: hankou
                  length_km: 2.3
                  speed_kmh: [36, 40]
                  capacity: 300
                  background_traffic: [180, 200]
                destinations:
                - id: qiaokou
                  name: Qiaokou Bus Station
                  from_node: stadium
                  to_node: qiaokou
                  fares: {small: 1.75, medium: 1.5, large: 1.25}
                  demand:
                  - level: low
                    people: [2501, 3000]
                    probability: 0.31
                  - level: medium
                    people: [3001, 3500]
                    probability: 0.36
                  - level: high
                    people: [3501, 4000]
                    probability: 0.33
                  paths:
                  - id: '11'
                    links: ['4', '6']
                    preallocated:
                      small: [0, 42]
                      medium: 1
                      large: [5, 8]
                  - id: '12'
                    links: ['2', '7']
                    preallocated:
                      small: [0, 30]
                      medium: [45, 55]
                      large: [10, 15]
                - id: hankou
                  name: Hankou Long Distance Bus Station
                  from_node: stadium
                  to_node: hankou
                  fares: {small: 2, medium: 1.75, large: 1.5}
                  demand:
                  - level: low
                    people: [3001, 3500]
                    probability: 0.26
                  - level: medium
                    people: [3501, 4000]
                    probability: 0.44
                  - level: high
                    people: [4001, 4500]
                    probability: 0.3
                  paths:
                  - id: '21'
                    links: ['4', '5']
                    preallocated:
                      small: [0, 5]
                      medium: [0, 25]
                      large: [0, 19]
                  - id: '22'
                    links: ['4', '6', '8']
                    preallocated:
                      small: 5
                      medium: [2, 5]
                      large: [20, 60]
                  - id: '23'
                    links: ['2', '7', '8']
                    preallocated:
                      small: [0, 11]
                      medium: [0, 25]
                      large: [2, 5]
                - id: wuchang
                  name: Wuchang Railway Station
                  from_node: stadium
                  to_node: wuchang
                  fares: {small: 3, medium: 2.5, large: 2}
                  demand:
                  - level: low
                    people: [2001, 2500]
                    probability: 0.3
                  - level: medium
                    people: [2501, 3000]
                    probability: 0.42
                  - level: high
                    people: [3001, 3500]
                    probability: 0.28
                  paths:
                  - id: '31'
                    links: ['1']
                    preallocated:
                      small: [1, 2]
                      medium: [0, 20]
                      large: [35, 45]
                  - id: '32'
                    links: ['2', '3']
                    preallocated:
                      small: [0, 2]
                      medium: [0, 5]
                      large: [5, 25]
                emission_cap_g: [4248000, 5345000]
              allocations:
              - {destination: wuchang, path: '31', vehicle_type: large, preallocated: 40}
              samples: 1000
  /v1/dispatches:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: dispatch
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Get orders for counted crowds, ahead of other jobs
      operationId: submitDispatch
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/DispatchRequest'}
            example:
              scenario:
                name: Wuhan Sports Center Stadium
                vehicle_types:
                - id: small
                  available: 130
                  passengers: [18, 20]
                  cost_per_km: [1.1, 1.4]
                  min_profit: [5, 7.5]
                  extra_cost: [3.3, 4.2]
                  extra_time_h: [0.133, 0.171]
                  emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                  idle_emission_g_per_h: [355, 379]
                - id: medium
                  available: 150
                  passengers: [27, 30]
                  cost_per_km: [1.5, 1.8]
                  min_profit: [8, 11]
                  extra_cost: [4.5, 5.4]
                  extra_time_h: [0.111, 0.143]
                  emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                  idle_emission_g_per_h: [603, 619]
                - id: large
                  available: 120
                  passengers: [54, 60]
                  cost_per_km: [2.4, 2.8]
                  min_profit: [13, 18]
                  extra_cost: [7.2, 8.4]
                  extra_time_h: [0.089, 0.114]
                  emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                  idle_emission_g_per_h: [1183, 1298]
                links:
                - id: '1'
                  from_node: stadium
                  to_node: wuchang
                  length_km: 25
                  speed_kmh: [70, 75]
                  capacity: 2250
                  background_traffic: [1800, 2000]
                  toll_delay_h: [0.1, 0.15]
                  tolls: {small: 2.5, medium: 4, large: 6}
                - id: '2'
                  from_node: stadium
                  to_node: junction-b
                  length_km: 8
                  speed_kmh: [27, 30]
                  capacity: 700
                  background_traffic: [450, 505]
                  signal_delay_h: [0.03, 0.04]
                - id: '3'
                  from_node: junction-b
                  to_node: wuchang
                  length_km: 12
                  speed_kmh: [36, 40]
                  capacity: 1200
                  background_traffic: [990, 1110]
                - id: '4'
                  from_node: stadium
                  to_node: junction-a
                  length_km: 6
                  speed_kmh: [20, 25]
                  capacity: 300
                  background_traffic: [165, 190]
                  signal_delay_h: [0.04, 0.05]
                - id: '5'
                  from_node: junction-a
                  to_node: hankou
                  length_km: 9
                  speed_kmh: [45, 50]
                  capacity: 810
                  background_traffic: [540, 600]
                - id: '6'
                  from_node: junction-a
                  to_node: qiaokou
                  length_km: 4
                  speed_kmh: [30, 35]
                  capacity: 360
                  background_traffic: [235, 250]
                - id: '7'
                  from_node: junction-b
                  to_node: qiaokou
                  length_km: 2.1
                  speed_kmh: [27, 30]
                  capacity: 180
                  background_traffic: [33, 37]
                - id: '8'
                  from_node: qiaokou
                  to_node: hankou
                  length_km: 2.3
                  speed_kmh: [36, 40]
                  capacity: 300
                  background_traffic: [180, 200]
                destinations:
                - id: qiaokou
                  name: Qiaokou Bus Station
                  from_node: stadium
                  to_node: qiaokou
                  fares: {small: 1.75, medium: 1.5, large: 1.25}
                  demand:
                  - level: low
                    people: [2501, 3000]
                    probability: 0.31
                  - level: medium
                    people: [3001, 3500]
                    probability: 0.36
                  - level: high
                    people: [3501, 4000]
                    probability: 0.33
                  paths:
                  - id: '11'
                    links: ['4', '6']
                    preallocated:
                      small: [0, 42]
                      medium: 1
                      large: [5, 8]
                  - id: '12'
                    links: ['2', '7']
                    preallocated:
                      small: [0, 30]
                      medium: [45, 55]
                      large: [10, 15]
                - id: hankou
                  name: Hankou Long Distance Bus Station
                  from_node: stadium
                  to_node: hankou
                  fares: {small: 2, medium: 1.75, large: 1.5}
                  demand:
                  - level: low
                    people: [3001, 3500]
                    probability: 0.26
                  - level: medium
                    people: [3501, 4000]
                    probability: 0.44
                  - level: high
                    people: [4001, 4500]
                    probability: 0.3
                  paths:
                  - id: '21'
                    links: ['4', '5']
                    preallocated:
                      small: [0, 5]
                      medium: [0, 25]
                      large: [0, 19]
                  - id: '22'
                    links: ['4', '6', '8']
                    preallocated:
                      small: 5
                      medium: [2, 5]
                      large: [20, 60]
                  - id: '23'
                    links: ['2', '7', '8']
                    preallocated:
                      small: [0, 11]
                      medium: [0, 25]
                      large: [2, 5]
                - id: wuchang
                  name: Wuchang Railway Station
                  from_node: stadium
                  to_node: wuchang
                  fares: {small: 3, medium: 2.5, large: 2}
                  demand:
                  - level: low
                    people: [2001, 2500]
                    probability: 0.3
                  - level: medium
                    people: [2501, 3000]
                    probability: 0.42
                  - level: high
                    people: [3001, 3500]
                    probability: 0.28
                  paths:
                  - id: '31'
                    links: ['1']
                    preallocated:
                      small: [1, 2]
                      medium: [0, 20]
                      large: [35, 45]
                  - id: '32'
                    links: ['2', '3']
                    preallocated:
                      small: [0, 2]
                      medium: [0, 5]
                      large: [5, 25]
                emission_cap_g: [4248000, 5345000]
              allocations:
              - {destination: wuchang, path: '31', vehicle_type: large, preallocated: 40}
              people: {qiaokou: 3200, hankou: 4300, wuchang: 2100}
  /v1/timetables:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: timetable
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Time the shuttles that clear a crowd soonest
      operationId: submitTimetable
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/TimetableRequest'}
            example:
              scenario:
                name: Wuhan Sports Center Stadium
                vehicle_types:
                - id: small
                  available: 130
                  passengers: [18, 20]
                  cost_per_km: [1.1, 1.4]
                  min_profit: [5, 7.5]
                  extra_cost: [3.3, 4.2]
                  extra_time_h: [0.133, 0.171]
                  emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                  idle_emission_g_per_h: [355, 379]
                - id: medium
                  available: 150
                  passengers: [27, 30]
                  cost_per_km: [1.5, 1.8]
                  min_profit: [8, 11]
                  extra_cost: [4.5, 5.4]
                  extra_time_h: [0.111, 0.143]
                  emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                  idle_emission_g_per_h: [603, 619]
                - id: large
                  available: 120
                  passengers: [54, 60]
                  cost_per_km: [2.4, 2.8]
                  min_profit: [13, 18]
                  extra_cost: [7.2, 8.4]
                  extra_time_h: [0.089, 0.114]
                  emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                  idle_emission_g_per_h: [1183, 1298]
                links:
                - id: '1'
                  from_node: stadium
                  to_node: wuchang
                  length_km: 25
                  speed_kmh: [70, 75]
                  capacity: 2250
                  background_traffic: [1800, 2000]
                  toll_delay_h: [0.1, 0.15]
                  tolls: {small: 2.5, medium: 4, large: 6}
                - id: '2'
                  from_node: stadium
                  to_node: junction-b
                  length_km: 8
                  speed_kmh: [27, 30]
                  capacity: 700
                  background_traffic: [450, 505]
                  signal_delay_h: [0.03, 0.04]
                - id: '3'
                  from_node: junction-b
                  to_node: wuchang
                  length_km: 12
                  speed_kmh: [36, 40]
                  capacity: 1200
                  background_traffic: [990, 1110]
                - id: '4'
                  from_node: stadium
                  to_node: junction-a
                  length_km: 6
                  speed_kmh: [20, 25]
                  capacity: 300
                  background_traffic: [165, 190]
                  signal_delay_h: [0.04, 0.05]
                - id: '5'
                  from_node: junction-a
                  to_node: hankou
                  length_km: 9
                  speed_kmh: [45, 50]
                  capacity: 810
                  background_traffic: [540, 600]
                - id: '6'
                  from_node: junction-a
                  to_node: qiaokou
                  length_km: 4
                  speed_kmh: [30, 35]
                  capacity: 360
                  background_traffic: [235, 250]
                - id: '7'
                  from_node: junction-b
                  to_node: qiaokou
                  length_km: 2.1
                  speed_kmh: [27, 30]
                  capacity: 180
                  background_traffic: [33, 37]
                - id: '8'
                  from_node: qiaokou
                  to_node: hankou
                  length_km: 2.3
                  speed_kmh: [36, 40]
                  capacity: 300
                  background_traffic: [180, 200]
                destinations:
                - id: qiaokou
                  name: Qiaokou Bus Station
                  from_node: stadium
                  to_node: qiaokou
                  fares: {small: 1.75, medium: 1.5, large: 1.25}
                  demand:
                  - level: low
                    people: [2501, 3000]
                    probability: 0.31
                  - level: medium
                    people: [3001, 3500]
                    probability: 0.36
                  - level: high
                    people: [3501, 4000]
                    probability: 0.33
                  paths:
                  - id: '11'
                    links: ['4', '6']
                    preallocated:
                      small: [0, 42]
                      medium: 1
                      large: [5, 8]
                  - id: '12'
                    links: ['2', '7']
                    preallocated:
                      small: [0, 30]
                      medium: [45, 55]
                      large: [10, 15]
                - id: hankou
                  name: Hankou Long Distance Bus Station
                  from_node: stadium
                  to_node: hankou
                  fares: {small: 2, medium: 1.75, large: 1.5}
                  demand:
                  - level: low
                    people: [3001, 3500]
                    probability: 0.26
                  - level: medium
                    people: [3501, 4000]
                    probability: 0.44
                  - level: high
                    people: [4001, 4500]
                    probability: 0.3
                  paths:
                  - id: '21'
                    links: ['4', '5']
                    preallocated:
                      small: [0, 5]
                      medium: [0, 25]
                      large: [0, 19]
                  - id: '22'
                    links: ['4', '6', '8']
                    preallocated:
                      small: 5
                      medium: [2, 5]
                      large: [20, 60]
                  - id: '23'
                    links: ['2', '7', '8']
                    preallocated:
                      small: [0, 11]
                      medium: [0, 25]
                      large: [2, 5]
                - id: wuchang
                  name: Wuchang Railway Station
                  from_node: stadium
                  to_node: wuchang
                  fares: {small: 3, medium: 2.5, large: 2}
                  demand:
                  - level: low
                    people: [2001, 2500]
                    probability: 0.3
                  - level: medium
                    people: [2501, 3000]
                    probability: 0.42
                  - level: high
                    people: [3001, 3500]
                    probability: 0.28
                  paths:
                  - id: '31'
                    links: ['1']
                    preallocated:
                      small: [1, 2]
                      medium: [0, 20]
                      large: [35, 45]
                  - id: '32'
                    links: ['2', '3']
                    preallocated:
                      small: [0, 2]
                      medium: [0, 5]
                      large: [5, 25]
                emission_cap_g: [4248000, 5345000]
              level: low
              fleet:
              - {vehicle_type: large, count: 40}
  /v1/sizings:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: sizing
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Choose the vehicles to hire now and to keep on call
      operationId: submitSizing
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SizingRequest'}
            example:
              scenario:
                name: Wuhan Sports Center Stadium
                vehicle_types:
                - id: small
                  available: 130
                  passengers: [18, 20]
                  cost_per_km: [1.1, 1.4]
                  min_profit: [5, 7.5]
                  extra_cost: [3.3, 4.2]
                  extra_time_h: [0.133, 0.171]
                  emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                  idle_emission_g_per_h: [355, 379]
                - id: medium
                  available: 150
                  passengers: [27, 30]
                  cost_per_km: [1.5, 1.8]
                  min_profit: [8, 11]
                  extra_cost: [4.5, 5.4]
                  extra_time_h: [0.111, 0.143]
                  emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                  idle_emission_g_per_h: [603, 619]
                - id: large
                  available: 120
                  passengers: [54, 60]
                  cost_per_km: [2.4, 2.8]
                  min_profit: [13, 18]
                  extra_cost: [7.2, 8.4]
                  extra_time_h: [0.089, 0.114]
                  emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                  idle_emission_g_per_h: [1183, 1298]
                links:
                - id: '1'
                  from_node: stadium
                  to_node: wuchang
                  length_km: 25
                  speed_kmh: [70, 75]
                  capacity: 2250
                  background_traffic: [1800, 2000]
                  toll_delay_h: [0.1, 0.15]
                  tolls: {small: 2.5, medium: 4, large: 6}
                - id: '2'
                  from_node: stadium
                  to_node: junction-b
                  length_km: 8
                  speed_kmh: [27, 30]
                  capacity: 700
                  background_traffic: [450, 505]
                  signal_delay_h: [0.03, 0.04]
                - id: '3'
                  from_node: junction-b
                  to_node: wuchang
                  length_km: 12
                  speed_kmh: [36, 40]
                  capacity: 1200
                  background_traffic: [990, 1110]
                - id: '4'
                  from_node: stadium
                  to_node: junction-a
                  length_km: 6
                  speed_kmh: [20, 25]
                  capacity: 300
                  background_traffic: [165, 190]
                  signal_delay_h: [0.04, 0.05]
                - id: '5'
                  from_node: junction-a
                  to_node: hankou
                  length_km: 9
                  speed_kmh: [45, 50]
                  capacity: 810
                  background_traffic: [540, 600]
                - id: '6'
                  from_node: junction-a
                  to_node: qiaokou
                  length_km: 4
                  speed_kmh: [30, 35]
                  capacity: 360
                  background_traffic: [235, 250]
                - id: '7'
                  from_node: junction-b
                  to_node: qiaokou
                  length_km: 2.1
                  speed_kmh: [27, 30]
                  capacity: 180
                  background_traffic: [33, 37]
                - id: '8'
                  from_node: qiaokou
                  to_node: hankou
                  length_km: 2.3
                  speed_kmh: [36, 40]
                  capacity: 300
                  background_traffic: [180, 200]
                destinations:
                - id: qiaokou
                  name: Qiaokou Bus Station
                  from_node: stadium
                  to_node: qiaokou
                  fares: {small: 1.75, medium: 1.5, large: 1.25}
                  demand:
                  - level: low
                    people: [2501, 3000]
                    probability: 0.31
                  - level: medium
                    people: [3001, 3500]
                    probability: 0.36
                  - level: high
                    people: [3501, 4000]
                    probability: 0.33
                  paths:
                  - id: '11'
                    links: ['4', '6']
                    preallocated:
                      small: [0, 42]
                      medium: 1
                      large: [5, 8]
                  - id: '12'
                    links: ['2', '7']
                    preallocated:
                      small: [0, 30]
                      medium: [45, 55]
                      large: [10, 15]
                - id: hankou
                  name: Hankou Long Distance Bus Station
                  from_node: stadium
                  to_node: hankou
                  fares: {small: 2, medium: 1.75, large: 1.5}
                  demand:
                  - level: low
                    people: [3001, 3500]
                    probability: 0.26
                  - level: medium
                    people: [3501, 4000]
                    probability: 0.44
                  - level: high
                    people: [4001, 4500]
                    probability: 0.3
                  paths:
                  - id: '21'
                    links: ['4', '5']
                    preallocated:
                      small: [0, 5]
                      medium: [0, 25]
                      large: [0, 19]
                  - id: '22'
                    links: ['4', '6', '8']
                    preallocated:
                      small: 5
                      medium: [2, 5]
                      large: [20, 60]
                  - id: '23'
                    links: ['2', '7', '8']
                    preallocated:
                      small: [0, 11]
                      medium: [0, 25]
                      large: [2, 5]
                - id: wuchang
                  name: Wuchang Railway Station
                  from_node: stadium
                  to_node: wuchang
                  fares: {small: 3, medium: 2.5, large: 2}
                  demand:
                  - level: low
                    people: [2001, 2500]
                    probability: 0.3
                  - level: medium
                    people: [2501, 3000]
                    probability: 0.42
                  - level: high
                    people: [3001, 3500]
                    probability: 0.28
                  paths:
                  - id: '31'
                    links: ['1']
                    preallocated:
                      small: [1, 2]
                      medium: [0, 20]
                      large: [35, 45]
                  - id: '32'
                    links: ['2', '3']
                    preallocated:
                      small: [0, 2]
                      medium: [0, 5]
                      large: [5, 25]
                emission_cap_g: [4248000, 5345000]
              within_h: 3
  /v1/sweeps:
    post:
      parameters:
      - in: header
        name: Idempotency-Key
        description: A repeat with the same key and body gets the first job.
        schema: {type: string, minLength: 1, maxLength: 200}
        required: false
      - in: query
        name: validate_only
        description: Check it, and queue nothing.
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: report_faults
        description: 'With `validate_only`: answer 200 and list faults there. For forms.'
        schema: {type: boolean, default: false}
        required: false
      - in: query
        name: callback_url
        description: The job is posted here when it ends. It must lie under TISEM_CALLBACK_URLS.
        schema: {type: string, minLength: 1, maxLength: 2000}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: It was only checked, and nothing was queued.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Validation'}
        '202':
          description: The job is stored, and will reach an end state.
          headers:
            Location:
              description: The job's path.
              schema: {type: string}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
              example:
                id: 3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15
                kind: sweep
                name: Cup final
                state: queued
                attempts: 0
                progress: null
                error: null
                sweep: null
                created_at: '2026-05-30T19:45:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                links: {self: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15, result: /v1/jobs/3f2a9c0e5b7d4e1f8a6c2b9d0e4f7a15/result}
          links:
            getJob:
              operationId: getJob
              parameters: {job_id: $response.body#/id}
            getResult:
              operationId: getResult
              parameters: {job_id: $response.body#/id}
            getRequest:
              operationId: getRequest
              parameters: {job_id: $response.body#/id}
            stopJob:
              operationId: stopJob
              parameters: {job_id: $response.body#/id}
            cancelJob:
              operationId: cancelJob
              parameters: {job_id: $response.body#/id}
            deleteJob:
              operationId: deleteJob
              parameters: {job_id: $response.body#/id}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      tags: [Submit]
      summary: Solve every combination of some values
      operationId: submitSweep
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SweepRequest'}
            example:
              scenario:
                name: Wuhan Sports Center Stadium
                vehicle_types:
                - id: small
                  available: 130
                  passengers: [18, 20]
                  cost_per_km: [1.1, 1.4]
                  min_profit: [5, 7.5]
                  extra_cost: [3.3, 4.2]
                  extra_time_h: [0.133, 0.171]
                  emission_g_per_km: {alpha: 81.876, beta: -1.8551, gamma: 0.0123}
                  idle_emission_g_per_h: [355, 379]
                - id: medium
                  available: 150
                  passengers: [27, 30]
                  cost_per_km: [1.5, 1.8]
                  min_profit: [8, 11]
                  extra_cost: [4.5, 5.4]
                  extra_time_h: [0.111, 0.143]
                  emission_g_per_km: {alpha: 138.905, beta: -3.1472, gamma: 0.0209}
                  idle_emission_g_per_h: [603, 619]
                - id: large
                  available: 120
                  passengers: [54, 60]
                  cost_per_km: [2.4, 2.8]
                  min_profit: [13, 18]
                  extra_cost: [7.2, 8.4]
                  extra_time_h: [0.089, 0.114]
                  emission_g_per_km: {alpha: 454.813, beta: -11.811, gamma: 0.0878}
                  idle_emission_g_per_h: [1183, 1298]
                links:
                - id: '1'
                  from_node: stadium
                  to_node: wuchang
                  length_km: 25
                  speed_kmh: [70, 75]
                  capacity: 2250
                  background_traffic: [1800, 2000]
                  toll_delay_h: [0.1, 0.15]
                  tolls: {small: 2.5, medium: 4, large: 6}
                - id: '2'
                  from_node: stadium
                  to_node: junction-b
                  length_km: 8
                  speed_kmh: [27, 30]
                  capacity: 700
                  background_traffic: [450, 505]
                  signal_delay_h: [0.03, 0.04]
                - id: '3'
                  from_node: junction-b
                  to_node: wuchang
                  length_km: 12
                  speed_kmh: [36, 40]
                  capacity: 1200
                  background_traffic: [990, 1110]
                - id: '4'
                  from_node: stadium
                  to_node: junction-a
                  length_km: 6
                  speed_kmh: [20, 25]
                  capacity: 300
                  background_traffic: [165, 190]
                  signal_delay_h: [0.04, 0.05]
                - id: '5'
                  from_node: junction-a
                  to_node: hankou
                  length_km: 9
                  speed_kmh: [45, 50]
                  capacity: 810
                  background_traffic: [540, 600]
                - id: '6'
                  from_node: junction-a
                  to_node: qiaokou
                  length_km: 4
                  speed_kmh: [30, 35]
                  capacity: 360
                  background_traffic: [235, 250]
                - id: '7'
                  from_node: junction-b
                  to_node: qiaokou
                  length_km: 2.1
                  speed_kmh: [27, 30]
                  capacity: 180
                  background_traffic: [33, 37]
                - id: '8'
                  from_node: qiaokou
                  to_node: hankou
                  length_km: 2.3
                  speed_kmh: [36, 40]
                  capacity: 300
                  background_traffic: [180, 200]
                destinations:
                - id: qiaokou
                  name: Qiaokou Bus Station
                  from_node: stadium
                  to_node: qiaokou
                  fares: {small: 1.75, medium: 1.5, large: 1.25}
                  demand:
                  - level: low
                    people: [2501, 3000]
                    probability: 0.31
                  - level: medium
                    people: [3001, 3500]
                    probability: 0.36
                  - level: high
                    people: [3501, 4000]
                    probability: 0.33
                  paths:
                  - id: '11'
                    links: ['4', '6']
                    preallocated:
                      small: [0, 42]
                      medium: 1
                      large: [5, 8]
                  - id: '12'
                    links: ['2', '7']
                    preallocated:
                      small: [0, 30]
                      medium: [45, 55]
                      large: [10, 15]
                - id: hankou
                  name: Hankou Long Distance Bus Station
                  from_node: stadium
                  to_node: hankou
                  fares: {small: 2, medium: 1.75, large: 1.5}
                  demand:
                  - level: low
                    people: [3001, 3500]
                    probability: 0.26
                  - level: medium
                    people: [3501, 4000]
                    probability: 0.44
                  - level: high
                    people: [4001, 4500]
                    probability: 0.3
                  paths:
                  - id: '21'
                    links: ['4', '5']
                    preallocated:
                      small: [0, 5]
                      medium: [0, 25]
                      large: [0, 19]
                  - id: '22'
                    links: ['4', '6', '8']
                    preallocated:
                      small: 5
                      medium: [2, 5]
                      large: [20, 60]
                  - id: '23'
                    links: ['2', '7', '8']
                    preallocated:
                      small: [0, 11]
                      medium: [0, 25]
                      large: [2, 5]
                - id: wuchang
                  name: Wuchang Railway Station
                  from_node: stadium
                  to_node: wuchang
                  fares: {small: 3, medium: 2.5, large: 2}
                  demand:
                  - level: low
                    people: [2001, 2500]
                    probability: 0.3
                  - level: medium
                    people: [2501, 3000]
                    probability: 0.42
                  - level: high
                    people: [3001, 3500]
                    probability: 0.28
                  paths:
                  - id: '31'
                    links: ['1']
                    preallocated:
                      small: [1, 2]
                      medium: [0, 20]
                      large: [35, 45]
                  - id: '32'
                    links: ['2', '3']
                    preallocated:
                      small: [0, 2]
                      medium: [0, 5]
                      large: [5, 25]
                emission_cap_g: [4248000, 5345000]
              vary:
              - path: /vehicle_types/2/available
                values: [120, 140]
  /v1/jobs:
    get:
      parameters:
      - in: query
        name: state
        schema:
          type: string
          enum: [queued, running, succeeded, failed, cancelled]
        required: false
      - in: query
        name: kind
        schema:
          type: string
          enum: [plan, evaluation, dispatch, timetable, sizing, sweep]
        required: false
      - in: query
        name: limit
        schema: {type: integer, default: 50, minimum: 1, maximum: 500}
        required: false
      - in: query
        name: cursor
        description: An earlier page's `next`.
        schema: {type: string, pattern: '^[0-9]{1,15}$'}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JobPage'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: List jobs, newest first
      tags: [Jobs]
      operationId: listJobs
      security:
      - key: []
      - {}
  /v1/jobs/{job_id}:
    get:
      parameters:
      - in: query
        name: wait
        description: Seconds to hold the reply until the job ends. At most 60 are used.
        schema: {type: number, default: 0.0, minimum: 0.0}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Read a job, or wait for it to end
      description: When too many clients are waiting, the reply comes at once, with `Retry-After`.
      tags: [Jobs]
      operationId: getJob
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
    delete:
      responses:
        '204': {description: No Content}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Remove a job, cancelling it first if need be
      tags: [Jobs]
      operationId: deleteJob
      security:
      - key: []
      - {}
  /v1/jobs/{job_id}/result:
    get:
      parameters:
      - in: query
        name: format
        schema:
          type: string
          default: json
          enum: [json, html, csv, xlsx, geojson, gtfs, calls]
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: The result, by the job's kind.
          content:
            application/json:
              schema:
                anyOf:
                - {$ref: '#/components/schemas/Plan'}
                - {$ref: '#/components/schemas/Evaluation'}
                - {$ref: '#/components/schemas/Dispatch'}
                - {$ref: '#/components/schemas/Timetable'}
                - {$ref: '#/components/schemas/Sizing'}
                - {$ref: '#/components/schemas/Sweep'}
            text/html: {}
            text/csv: {}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
            application/geo+json: {}
            application/zip: {}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '409': {$ref: '#/components/responses/Problem409'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Read a job's result, as data, a table, a map layer or a report
      tags: [Jobs]
      operationId: getResult
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
  /v1/jobs/{job_id}/network:
    get:
      summary: Read the stored network that a job names, as it was when the job was submitted
      tags: [Jobs]
      operationId: getJobNetwork
      security:
      - key: []
      - {}
      responses:
        '200':
          description: The network, as it was sent.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/GivenNetwork'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
  /v1/jobs/{job_id}/request:
    get:
      parameters:
      - in: query
        name: filled_in
        description: With what an earlier job's id stood for, in its place.
        schema: {type: boolean, default: false}
        required: false
      responses:
        '422': {$ref: '#/components/responses/Problem422'}
        '200':
          description: The submitted document.
          content:
            application/json:
              schema: {type: object}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Read what was submitted
      tags: [Jobs]
      operationId: getRequest
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
  /v1/jobs/{job_id}/stop:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: End a job's search now, and keep its best answer
      description: It soon succeeds, as at a time limit, so wait for it. A queued job is cancelled.
      tags: [Jobs]
      operationId: stopJob
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
  /v1/jobs/{job_id}/cancel:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Job'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Cancel a job
      description: A job that has already ended stays as it is, so read `state` in the reply.
      tags: [Jobs]
      operationId: cancelJob
      security:
      - key: []
      - {}
    parameters:
    - in: path
      name: job_id
      required: true
      schema: {type: string, minLength: 1}
  /v1/networks:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/NetworkList'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: List your networks
      tags: [Networks]
      operationId: listNetworks
      security:
      - key: []
      - {}
  /v1/networks/{name}:
    put:
      summary: Store what `tisem import` prints, or an OpenStreetMap file
      description: Jobs that were submitted before keep the network that they had.
      tags: [Networks]
      operationId: putNetwork
      security:
      - key: []
      - {}
      responses:
        '200':
          description: It has replaced the network of that name.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Network'}
        '201':
          description: It is stored.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Network'}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '409': {$ref: '#/components/responses/Problem409'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '422': {$ref: '#/components/responses/Problem422'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/GivenNetwork'}
            example:
              links:
              - id: '1'
                from_node: stadium
                to_node: wuchang
                length_km: 25
                speed_kmh: [70, 75]
                capacity: 2250
                background_traffic: [1800, 2000]
                toll_delay_h: [0.1, 0.15]
                tolls: {small: 2.5, medium: 4, large: 6}
              - id: '2'
                from_node: stadium
                to_node: junction-b
                length_km: 8
                speed_kmh: [27, 30]
                capacity: 700
                background_traffic: [450, 505]
                signal_delay_h: [0.03, 0.04]
              - id: '3'
                from_node: junction-b
                to_node: wuchang
                length_km: 12
                speed_kmh: [36, 40]
                capacity: 1200
                background_traffic: [990, 1110]
              - id: '4'
                from_node: stadium
                to_node: junction-a
                length_km: 6
                speed_kmh: [20, 25]
                capacity: 300
                background_traffic: [165, 190]
                signal_delay_h: [0.04, 0.05]
              - id: '5'
                from_node: junction-a
                to_node: hankou
                length_km: 9
                speed_kmh: [45, 50]
                capacity: 810
                background_traffic: [540, 600]
              - id: '6'
                from_node: junction-a
                to_node: qiaokou
                length_km: 4
                speed_kmh: [30, 35]
                capacity: 360
                background_traffic: [235, 250]
              - id: '7'
                from_node: junction-b
                to_node: qiaokou
                length_km: 2.1
                speed_kmh: [27, 30]
                capacity: 180
                background_traffic: [33, 37]
              - id: '8'
                from_node: qiaokou
                to_node: hankou
                length_km: 2.3
                speed_kmh: [36, 40]
                capacity: 300
                background_traffic: [180, 200]
          application/octet-stream: {}
    parameters:
    - in: path
      name: name
      required: true
      schema: {type: string, minLength: 1}
    get:
      summary: Read a network
      tags: [Networks]
      operationId: getNetwork
      security:
      - key: []
      - {}
      responses:
        '200':
          description: The network, as it was sent.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/GivenNetwork'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
    delete:
      responses:
        '204': {description: No Content}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '404': {$ref: '#/components/responses/Problem404'}
        '422': {$ref: '#/components/responses/Problem422'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Delete a network. Jobs that use it keep it
      tags: [Networks]
      operationId: deleteNetwork
      security:
      - key: []
      - {}
  /v1/tables:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/TablesRead'}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '422': {$ref: '#/components/responses/Problem422'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: Read spreadsheets into a scenario, as `tisem read` does
      tags: [Drafts]
      operationId: readTables
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/TablesRequest'}
  /v1/places:
    post:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema: {$ref: '#/components/schemas/JoinedPlaces'}
        '400': {$ref: '#/components/responses/Problem400'}
        '401': {$ref: '#/components/responses/Problem401'}
        '403': {$ref: '#/components/responses/Problem403'}
        '413': {$ref: '#/components/responses/Problem413'}
        '415': {$ref: '#/components/responses/Problem415'}
        '422': {$ref: '#/components/responses/Problem422'}
        '429': {$ref: '#/components/responses/Problem429'}
        '503': {$ref: '#/components/responses/Problem503'}
        '414': {description: The URL is too long. This reply is HTML.}
      summary: See where places join the roads
      tags: [Drafts]
      operationId: joinPlaces
      security:
      - key: []
      - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PlacesRequest'}
  /healthz:
    get:
      summary: Is this process alive?
      tags: [Operations]
      operationId: alive
      responses:
        '200':
          description: Yes.
          content:
            application/json:
              example: {status: ok}
  /readyz:
    get:
      summary: Can a job be stored?
      description: With no worker alive the answer is still yes, with a warning, as jobs can wait for
        one.
      tags: [Operations]
      operationId: ready
      responses:
        '200':
          description: Yes.
          content:
            application/json:
              example: {status: ok, workers: 2}
        '503': {$ref: '#/components/responses/Problem503'}
  /metrics:
    get:
      summary: Read the whole service's metrics
      tags: [Operations]
      operationId: metrics
      responses:
        '200':
          description: Prometheus text.
          content:
            text/plain: {}
        '503': {$ref: '#/components/responses/Problem503'}
tags:
- {name: Submit, description: Each of these makes a job.}
- {name: Jobs, description: Follow and stop jobs.}
- {name: Networks, description: 'Store roads once, and name them.'}
- {name: Drafts, description: Put a scenario together.}
- {name: Operations, description: For probes and monitoring.}
openapi: 3.1.0
components:
  schemas:
    Fault:
      type: object
      properties:
        pointer: {type: string, description: RFC 6901 JSON Pointer into the request.}
        detail: {type: string}
      required: [detail, pointer]
    Problem:
      type: object
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        errors:
          type: array
          description: Every fault in the request, if that is the problem.
          items: {$ref: '#/components/schemas/Fault'}
        request_id: {type: string, description: 'Also in the X-Request-ID header, and in the logs.'}
      required: [detail, errors, request_id, status, title, type]
    PaginationMetadata:
      type: object
      properties:
        total: {type: integer, description: Total number of items.}
        total_pages: {type: integer, description: Total number of pages.}
        first_page: {type: integer, description: First available page number.}
        last_page: {type: integer, description: Last available page number.}
        page: {type: integer, description: Current page number.}
        previous_page: {type: integer, description: Previous page number.}
        next_page: {type: integer, description: Next page number.}
      additionalProperties: false
    EmissionCurve:
      type: object
      properties:
        alpha:
          type: [number, string]
          minimum: -1000000.0
          maximum: 1000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        beta:
          type: [number, string]
          minimum: -1000000.0
          maximum: 1000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        gamma:
          type: [number, string]
          minimum: -1000000.0
          maximum: 1000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [alpha, beta, gamma]
      additionalProperties: false
    VehicleType:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        available:
          type: [integer, string]
          minimum: 0
          maximum: 1000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        passengers:
          description: People in one vehicle.
          anyOf:
          - type: [number, string]
            minimum: 0.1
            maximum: 10000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0.1
              maximum: 10000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        pce:
          description: Road space of one vehicle. Default 1.
          type: [number, string]
          minimum: 0.01
          maximum: 100
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        extra_time_h:
          description: How much later an extra vehicle arrives.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        extra_cost:
          description: Further cost of an extra vehicle.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 100000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 100000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        cost_per_km:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 100000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 100000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        min_profit:
          description: Per trip. Negative is a subsidy.
          anyOf:
          - type: [number, string]
            minimum: -100000000.0
            maximum: 100000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: -100000000.0
              maximum: 100000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        idle_emission_g_per_h:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        emission_g_per_km:
          anyOf:
          - {$ref: '#/components/schemas/EmissionCurve'}
          - anyOf:
            - type: [number, string]
              minimum: 0
              maximum: 1000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            - type: array
              items:
                type: [number, string]
                minimum: 0
                maximum: 1000000.0
                pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
              minItems: 2
              maxItems: 2
        boarding_h:
          description: To fill it, with pulling in and out.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        alighting_h:
          description: To empty it, with pulling in and out.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        hire_cost:
          description: Flat. Default 1, or 0 with a rate.
          type: [number, string]
          minimum: 0
          maximum: 100000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        hire_cost_per_h:
          description: Of its shift.
          type: [number, string]
          minimum: 0
          maximum: 100000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        min_hire_h:
          description: The least that is billed.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        hire_cost_per_km:
          description: Full and empty.
          type: [number, string]
          minimum: 0
          maximum: 100000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        wheelchair_places:
          description: Beside its seats.
          type: [integer, string]
          minimum: 0
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        depot:
          description: The node or place where it starts, and drives back to.
          type: [string, number]
          minLength: 1
          maxLength: 200
        ready_h:
          description: It sets off no sooner. Default 0.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        shift_h:
          description: The most from setting off until it is home.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        max_driving_h:
          description: The most between two breaks.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        break_h:
          description: How long a break is.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [available, id, passengers]
      additionalProperties: false
    Link:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        length_km:
          type: [number, string]
          minimum: 0
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        speed_kmh:
          anyOf:
          - type: [number, string]
            minimum: 0.1
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0.1
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        capacity:
          description: Road space over `window_h` hours.
          type: [number, string]
          minimum: 0
          maximum: 1000000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        from_node:
          type: [string, number]
          minLength: 1
          maxLength: 200
        to_node:
          type: [string, number]
          minLength: 1
          maxLength: 200
        tolls:
          type: object
          description: By vehicle type.
          additionalProperties:
            type: [number, string]
            minimum: 0
            maximum: 100000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        background_traffic:
          description: In the unit of `capacity`.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        signal_delay_h:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        toll_delay_h:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        name:
          description: The street's name.
          type: [string, number]
          minLength: 0
          maxLength: 200
        geometry:
          type: array
          description: The `[lon, lat]` points between its two nodes.
          items:
            type: array
            items: {type: number}
            minItems: 2
            maxItems: 3
          minItems: 0
          maxItems: 10000
        copy_of:
          description: Another link, whose other fields and live state this one takes.
          type: [string, number]
          minLength: 1
          maxLength: 200
        no_stopping: {description: 'No place joins it, as on a motorway or in a tunnel.', type: boolean}
      required: [id, length_km, speed_kmh]
      additionalProperties: false
    Node:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        lon:
          type: [number, string]
          minimum: -180
          maximum: 180
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        lat:
          type: [number, string]
          minimum: -90
          maximum: 90
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        x:
          type: [number, string]
          minimum: -1000000000000.0
          maximum: 1000000000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        y:
          type: [number, string]
          minimum: -1000000000000.0
          maximum: 1000000000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        through: {description: 'false: a path may only start or end here.', type: boolean}
        bays:
          description: Vehicles that can board at one time.
          type: [integer, string]
          minimum: 1
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        shelter_capacity:
          description: People that it takes in.
          type: [integer, string]
          minimum: 0
          maximum: 10000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        alighting_bays:
          description: Vehicles that can set down at one time.
          type: [integer, string]
          minimum: 1
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [id]
      additionalProperties: false
    Place:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        lon:
          type: [number, string]
          minimum: -180
          maximum: 180
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        lat:
          type: [number, string]
          minimum: -90
          maximum: 90
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        bays:
          description: Vehicles that can board at one time.
          type: [integer, string]
          minimum: 1
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        shelter_capacity:
          description: People that it takes in.
          type: [integer, string]
          minimum: 0
          maximum: 10000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        alighting_bays:
          description: Vehicles that can set down at one time.
          type: [integer, string]
          minimum: 1
          maximum: 10000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [id, lat, lon]
      additionalProperties: false
    Landmark:
      type: object
      properties:
        kind:
          type: string
          enum: [water, river, railway, station, stadium, hospital, school, car_park]
          description: What it is.
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        lines:
          type: array
          description: 'Lists of `[lon, lat]`: one point, a line, or the edges of a piece of water.'
          items:
            type: array
            items:
              type: array
              items: {type: number}
              minItems: 2
              maxItems: 3
            minItems: 1
            maxItems: 200000
          minItems: 1
          maxItems: 200000
      required: [kind, lines]
      additionalProperties: false
    Normal:
      type: object
      properties:
        mean:
          type: [number, string]
          minimum: 0
          maximum: 5000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        sd:
          type: [number, string]
          minimum: 0
          maximum: 1000000.0
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [mean, sd]
      additionalProperties: false
    Triangular:
      type: object
      properties:
        low:
          type: [number, string]
          minimum: 0
          maximum: 10000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        mode:
          type: [number, string]
          minimum: 0
          maximum: 10000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        high:
          type: [number, string]
          minimum: 0
          maximum: 10000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [high, low, mode]
      additionalProperties: false
    CrowdEstimate:
      type: object
      properties:
        history:
          type: array
          items:
            type: [number, string]
            minimum: 0
            maximum: 10000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          minItems: 1
          maxItems: 100000
        normal: {$ref: '#/components/schemas/Normal'}
        triangular: {$ref: '#/components/schemas/Triangular'}
        levels:
          default: 3
          type: [integer, string]
          minimum: 1
          maximum: 50
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      additionalProperties: false
    CrowdLevel:
      type: object
      properties:
        level:
          type: [string, number]
          minLength: 1
          maxLength: 200
        people:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 10000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 10000000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        probability:
          type: [number, string]
          minimum: 0
          maximum: 1
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [level, people, probability]
      additionalProperties: false
    Path:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        links:
          type: array
          description: Link ids, in order.
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 10000
        preallocated:
          type: object
          description: 'By vehicle type: how many may be committed. A type left out is unrestricted.'
          additionalProperties:
            anyOf:
            - type: [integer, string]
              minimum: 0
              maximum: 1000000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            - type: array
              items:
                type: [integer, string]
                minimum: 0
                maximum: 1000000
                pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
              minItems: 2
              maxItems: 2
        return_h:
          description: Back to the path's start, empty.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
      required: [id, links]
      additionalProperties: false
    Destination:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        demand:
          anyOf:
          - {$ref: '#/components/schemas/CrowdEstimate'}
          - type: array
            items: {$ref: '#/components/schemas/CrowdLevel'}
            minItems: 1
            maxItems: 50
        paths:
          type: array
          items: {$ref: '#/components/schemas/Path'}
          minItems: 0
          maxItems: 200
        from_node:
          type: [string, number]
          minLength: 1
          maxLength: 200
        to_node:
          type: [string, number]
          minLength: 1
          maxLength: 200
        to_nodes:
          type: array
          description: 'In place of `to_node`: the crowd may be split among these.'
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 200
        egress_h:
          description: It reaches the kerb evenly over this time.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        fares:
          type: object
          description: Per passenger, by vehicle type.
          additionalProperties:
            type: [number, string]
            minimum: 0
            maximum: 100000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        ready_h:
          description: It starts to reach the kerb, and to board, then. Default 0.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        arrivals:
          type: array
          description: 'In place of `ready_h` and `egress_h`: `[hours, share at the kerb]`, up to 1.'
          items:
            type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
          minItems: 1
          maxItems: 1000
        leave_by_h:
          description: 'A promise: all have left by then.'
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        arrive_by_h:
          description: 'A promise: all have arrived by then.'
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        max_wait_h:
          description: 'A promise: nobody waits longer at the kerb.'
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        max_headway_h:
          description: 'A promise: the head of the queue leaves within this time.'
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        wheelchair: {description: 'These people take wheelchair places, and no seats.', type: boolean}
        vehicle_types:
          type: array
          description: The only ones that carry it.
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 50
        boarding_h:
          description: In place of the vehicle's.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        alighting_h:
          description: In place of the vehicle's.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
      required: [demand, id]
      additionalProperties: false
    SolveOptions:
      type: object
      properties:
        method:
          type: string
          enum: [two_step, robust]
          description: Default two_step.
        demand_levels:
          type: string
          enum: [joint, independent]
          description: Default joint.
        fractional_preallocation: {description: Lets committed counts be fractional. Default false., type: boolean}
        solver:
          type: string
          enum: [cbc, highs]
          description: Default cbc.
        gap:
          description: Relative gap at which the search may stop. Default 0.01.
          type: [number, string]
          minimum: 0
          maximum: 1
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        time_limit_s:
          description: For the whole job. Default 300.
          type: [number, string]
          minimum: 0.001
          maximum: 86400
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        paths_per_destination:
          description: Where found. Default 4.
          type: [integer, string]
          minimum: 1
          maximum: 20
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        keep_to_line: {description: 'Each vehicle stays on one line, or between the same places.', type: boolean}
        max_stops:
          description: Trips off any line may make so many calls, and mix crowds.
          type: [integer, string]
          minimum: 2
          maximum: 8
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      additionalProperties: false
    Agency:
      type: object
      properties:
        name:
          type: [string, number]
          minLength: 1
          maxLength: 200
        url:
          type: [string, number]
          minLength: 1
          maxLength: 200
        phone:
          type: [string, number]
          minLength: 1
          maxLength: 200
      required: [name, url]
      additionalProperties: false
    RoadChange:
      type: object
      properties:
        links:
          type: array
          description: With none, every link.
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 600000
        from_h:
          description: Default 0.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        until_h:
          description: 'Default: to the end.'
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        speed_factor:
          description: Of the usual speed.
          type: [number, string]
          minimum: 0.001
          maximum: 1
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        closed: {type: boolean}
      additionalProperties: false
    Line:
      type: object
      properties:
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        stops:
          type: array
          description: Nodes or places.
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 100
      required: [id, stops]
      additionalProperties: false
    Scenario:
      type: object
      properties:
        name:
          type: [string, number]
          minLength: 0
          maxLength: 200
        vehicle_types:
          type: array
          items: {$ref: '#/components/schemas/VehicleType'}
          minItems: 1
          maxItems: 50
        network:
          description: A stored network. Links and nodes here replace those of their id.
          type: [string, number]
          minLength: 1
          maxLength: 200
        links:
          type: array
          items: {$ref: '#/components/schemas/Link'}
          minItems: 0
          maxItems: 600000
        nodes:
          type: array
          items: {$ref: '#/components/schemas/Node'}
          minItems: 0
          maxItems: 600000
        places:
          type: array
          items: {$ref: '#/components/schemas/Place'}
          minItems: 0
          maxItems: 5000
        banned_turns:
          type: array
          description: Each is `[from link id, to link id]`. No found route makes one.
          items:
            type: array
            items:
              type: [string, number]
              minLength: 1
              maxLength: 200
            minItems: 2
            maxItems: 2
          minItems: 0
          maxItems: 3000000
        landmarks:
          type: array
          items: {$ref: '#/components/schemas/Landmark'}
          minItems: 0
          maxItems: 200000
        destinations:
          type: array
          items: {$ref: '#/components/schemas/Destination'}
          minItems: 1
          maxItems: 5000
        emission_cap_g:
          description: Grams of CO, at each level.
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 100000000000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 100000000000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        window_h:
          description: What capacities are for. Default 1.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        options: {$ref: '#/components/schemas/SolveOptions'}
        attribution:
          description: Whose data the roads are. Every map of them shows it.
          type: [string, number]
          minLength: 1
          maxLength: 200
        agency: {$ref: '#/components/schemas/Agency'}
        road_changes:
          type: array
          description: 'For shuttles: roads that are slow or closed for a time.'
          items: {$ref: '#/components/schemas/RoadChange'}
          minItems: 0
          maxItems: 1000
        lines:
          type: array
          items: {$ref: '#/components/schemas/Line'}
          minItems: 0
          maxItems: 500
      required: [destinations, vehicle_types]
      additionalProperties: false
    Notice:
      type: object
      properties:
        code: {type: string, description: Stable name of the kind of warning.}
        message: {type: string}
      required: [code, message]
    Validation:
      type: object
      properties:
        valid: {type: boolean}
        errors:
          type: array
          items: {$ref: '#/components/schemas/Fault'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
      required: [errors, valid, warnings]
    Progress:
      type: object
      properties:
        phase: {type: string}
        best_h:
          description: The best value found for the objective being searched.
          type: [number, 'null']
        bound_h:
          description: No plan can be better than this.
          type: [number, 'null']
        done:
          type: [integer, 'null']
          description: Ended points of a sweep, or per cent of a compile.
        total:
          type: [integer, 'null']
          description: All the points of a sweep, or 100 for a compile.
      required: [best_h, bound_h, done, phase, total]
    JobError:
      type: object
      properties:
        code: {type: string, description: 'invalid_input, out_of_memory or attempts_exhausted.'}
        detail: {type: string}
        errors:
          type: array
          items: {$ref: '#/components/schemas/Fault'}
      required: [code, detail, errors]
    Job:
      type: object
      properties:
        id: {type: string}
        kind:
          type: string
          enum: [plan, evaluation, dispatch, timetable, sizing, sweep]
        name:
          type: [string, 'null']
          description: The scenario's name.
        state:
          type: string
          enum: [queued, running, succeeded, failed, cancelled]
        attempts: {type: integer}
        progress:
          anyOf:
          - {$ref: '#/components/schemas/Progress'}
          - {type: 'null'}
        error:
          anyOf:
          - {$ref: '#/components/schemas/JobError'}
          - {type: 'null'}
        sweep:
          type: [string, 'null']
          description: The sweep that this job is a point of.
        created_at: {type: string}
        started_at:
          type: [string, 'null']
        finished_at:
          type: [string, 'null']
        expires_at:
          type: [string, 'null']
          description: When the ended job will be removed.
        links:
          type: object
          additionalProperties: {type: string}
      required: [attempts, created_at, error, expires_at, finished_at, id, kind, links, name, progress,
        started_at, state, sweep]
    GivenAllocation:
      type: object
      properties:
        destination:
          type: [string, number]
          minLength: 1
          maxLength: 200
        path:
          type: [string, number]
          minLength: 1
          maxLength: 200
        vehicle_type:
          type: [string, number]
          minLength: 1
          maxLength: 200
        preallocated:
          type: [number, string]
          minimum: 0
          maximum: 1000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        extra:
          type: object
          description: By level.
          additionalProperties:
            anyOf:
            - type: [integer, string]
              minimum: 0
              maximum: 1000000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            - type: array
              items:
                type: [integer, string]
                minimum: 0
                maximum: 1000000
                pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
              minItems: 2
              maxItems: 2
        y: {description: Not read.}
        total: {description: Not read.}
      required: [destination, path, vehicle_type]
      additionalProperties: false
    GivenRoute:
      type: object
      properties:
        destination:
          type: [string, number]
          minLength: 1
          maxLength: 200
        id:
          type: [string, number]
          minLength: 1
          maxLength: 200
        links:
          type: array
          items:
            type: [string, number]
            minLength: 1
            maxLength: 200
          minItems: 1
          maxItems: 10000
        length_km: {description: Not read.}
        trip_h: {description: Not read.}
      required: [destination, id, links]
      additionalProperties: false
    EvaluationRequest:
      type: object
      properties:
        scenario: {$ref: '#/components/schemas/Scenario'}
        plan_job:
          description: A finished plan's id, in place of what that plan holds.
          type: [string, number]
          minLength: 1
          maxLength: 200
        allocations:
          type: array
          items: {$ref: '#/components/schemas/GivenAllocation'}
          minItems: 0
          maxItems: 1000000
        paths:
          type: array
          description: The plan's `paths`, for destinations whose paths were found.
          items: {$ref: '#/components/schemas/GivenRoute'}
          minItems: 0
          maxItems: 1000000
        samples:
          description: Default 10,000.
          type: [integer, string]
          minimum: 1
          maximum: 1000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        seed:
          description: Default 0.
          type: [integer, string]
          minimum: 0
          maximum: 9007199254740992
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      additionalProperties: false
    LiveLink:
      type: object
      properties:
        closed: {type: boolean}
        speed_kmh:
          anyOf:
          - type: [number, string]
            minimum: 0.1
            maximum: 1000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0.1
              maximum: 1000
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
        background_traffic:
          anyOf:
          - type: [number, string]
            minimum: 0
            maximum: 1000000000.0
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
          - type: array
            items:
              type: [number, string]
              minimum: 0
              maximum: 1000000000.0
              pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
            minItems: 2
            maxItems: 2
      additionalProperties: false
    DispatchRequest:
      type: object
      properties:
        scenario: {$ref: '#/components/schemas/Scenario'}
        plan_job:
          description: A finished plan's id, in place of what that plan holds.
          type: [string, number]
          minLength: 1
          maxLength: 200
        allocations:
          type: array
          items: {$ref: '#/components/schemas/GivenAllocation'}
          minItems: 0
          maxItems: 1000000
        paths:
          type: array
          description: The plan's `paths`, for destinations whose paths were found.
          items: {$ref: '#/components/schemas/GivenRoute'}
          minItems: 0
          maxItems: 1000000
        people:
          type: object
          description: By destination.
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 10000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        links:
          type: object
          description: By link.
          additionalProperties: {$ref: '#/components/schemas/LiveLink'}
        closures:
          description: A GeoJSON FeatureCollection of shapes, or a WZDx 4 feed.
          type: object
          required: [features]
        start_time: {description: 'From when the closures count. Default: now.', type: string, format: date-time}
        available:
          type: object
          description: By vehicle type, committed ones included.
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 1000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [people]
      additionalProperties: false
    Hired:
      type: object
      properties:
        within_h:
          description: The deadline, in hours from the start. Promises may stand in for it.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        committed:
          type: object
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 1000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        on_call:
          type: object
          description: These are called first.
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 1000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [committed]
      additionalProperties: false
    GivenFleetGroup:
      type: object
      properties:
        vehicle_type:
          type: [string, number]
          minLength: 1
          maxLength: 200
        count:
          type: [integer, string]
          minimum: 0
          maximum: 1000000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        node:
          description: 'Default: their depot, or whichever venue needs them.'
          type: [string, number]
          minLength: 1
          maxLength: 200
        ready_h:
          description: 'When they can set off. Default: their type''s.'
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      required: [count, vehicle_type]
      additionalProperties: false
    VehicleNews:
      type: object
      properties:
        out: {description: It does no more., type: boolean}
        delay_h:
          description: It ends what it is doing so much later.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        lon:
          description: Where it is, from which its delay is worked out.
          type: [number, string]
          minimum: -180
          maximum: 180
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        lat:
          type: [number, string]
          minimum: -90
          maximum: 90
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        bearing:
          description: Degrees from north. It tells out from back.
          type: [number, string]
          minimum: 0
          maximum: 360
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        age_s:
          description: How long before now it was seen there.
          type: [number, string]
          minimum: 0
          maximum: 3600
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      additionalProperties: false
    TimetableRequest:
      type: object
      properties:
        scenario: {$ref: '#/components/schemas/Scenario'}
        plan_job:
          description: A finished plan's id, in place of what that plan holds.
          type: [string, number]
          minLength: 1
          maxLength: 200
        sizing_job:
          description: A finished sizing's id, in place of `scenario` and `hired`.
          type: [string, number]
          minLength: 1
          maxLength: 200
        hired: {$ref: '#/components/schemas/Hired'}
        people:
          type: object
          description: By destination.
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 10000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        level:
          description: In place of `people`. With neither, the largest level.
          type: [string, number]
          minLength: 1
          maxLength: 200
        end:
          type: string
          enum: [lower, upper]
          description: Default upper, which can be kept for every value in every interval.
        objective:
          type: string
          enum: [last_departure, last_arrival, mean_wait]
          description: What to make least. Default last_departure.
        fleet:
          type: array
          description: 'Default: all that are available.'
          items: {$ref: '#/components/schemas/GivenFleetGroup'}
          minItems: 1
          maxItems: 2000
        links:
          type: object
          description: By link.
          additionalProperties: {$ref: '#/components/schemas/LiveLink'}
        road_changes:
          type: array
          description: 'For shuttles: roads that are slow or closed for a time.'
          items: {$ref: '#/components/schemas/RoadChange'}
          minItems: 0
          maxItems: 1000
        closures:
          description: A GeoJSON FeatureCollection of shapes, or a WZDx 4 feed.
          type: object
          required: [features]
        start_time: {description: When hour 0 is. Reports and exports then show clock times., type: string,
          format: date-time}
        time_zone: {description: 'An IANA name, for clock times across a change, and for GTFS.', type: string}
        timetable_job:
          description: A finished timetable's id, to plan that again.
          type: [string, number]
          minLength: 1
          maxLength: 200
        previous:
          type: object
          description: 'In place of that: this request''s earlier result.'
          additionalProperties: {}
        now_h:
          description: What has begun before then is kept.
          type: [number, string]
          minimum: 0
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        now: {description: In place of `now_h`., type: string, format: date-time}
        remaining:
          type: object
          description: 'By destination: the people still to be carried, beyond trips that have begun.'
          additionalProperties:
            type: [integer, string]
            minimum: 0
            maximum: 10000000
            pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        vehicles:
          type: object
          description: News, by vehicle id.
          additionalProperties: {$ref: '#/components/schemas/VehicleNews'}
        more_fleet:
          type: array
          description: Further groups.
          items: {$ref: '#/components/schemas/GivenFleetGroup'}
          minItems: 0
          maxItems: 2000
        time_limit_s:
          description: 'For planning again. Default: from 3 to 8, by its size.'
          type: [number, string]
          minimum: 0.1
          maximum: 86400
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
      additionalProperties: false
    SizingRequest:
      type: object
      properties:
        scenario: {$ref: '#/components/schemas/Scenario'}
        plan_job:
          description: A finished plan's id, in place of what that plan holds.
          type: [string, number]
          minLength: 1
          maxLength: 200
        within_h:
          description: The deadline, in hours from the start. Promises may stand in for it.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        objective:
          type: string
          enum: [last_departure, last_arrival, mean_wait]
          description: What to make least. Default last_departure.
        start_time: {description: When hour 0 is. Reports and exports then show clock times., type: string,
          format: date-time}
        time_zone: {description: 'An IANA name, for clock times across a change, and for GTFS.', type: string}
        road_changes:
          type: array
          description: 'For shuttles: roads that are slow or closed for a time.'
          items: {$ref: '#/components/schemas/RoadChange'}
          minItems: 0
          maxItems: 1000
      additionalProperties: false
    Axis:
      type: object
      properties:
        path:
          description: JSON Pointer into the scenario, or such as /KIND/FIELD.
          type: [string, number]
          minLength: 1
          maxLength: 200
        values:
          type: array
          items: {}
          minItems: 1
          maxItems: 200
      required: [path, values]
      additionalProperties: false
    SweepRequest:
      type: object
      properties:
        scenario: {$ref: '#/components/schemas/Scenario'}
        plan_job:
          description: A finished plan's id, in place of what that plan holds.
          type: [string, number]
          minLength: 1
          maxLength: 200
        allocations:
          type: array
          items: {$ref: '#/components/schemas/GivenAllocation'}
          minItems: 0
          maxItems: 1000000
        paths:
          type: array
          description: The plan's `paths`, for destinations whose paths were found.
          items: {$ref: '#/components/schemas/GivenRoute'}
          minItems: 0
          maxItems: 1000000
        vary:
          type: array
          items: {$ref: '#/components/schemas/Axis'}
          minItems: 1
          maxItems: 10
        timetable:
          type: object
          description: Ask for a timetable at each point, with these further fields.
          additionalProperties: {}
        sizing:
          type: object
          description: Ask for a sizing at each point, with these further fields.
          additionalProperties: {}
      required: [vary]
      additionalProperties: false
    JobPage:
      type: object
      properties:
        jobs:
          type: array
          items: {$ref: '#/components/schemas/Job'}
        next:
          type: [string, 'null']
          description: Pass it as `cursor` for the next page.
      required: [jobs, next]
    Allocation:
      type: object
      properties:
        destination: {type: string}
        path: {type: string}
        vehicle_type: {type: string}
        preallocated: {description: Committed before the crowd's size is known., type: number}
        y:
          description: Place of `preallocated` in its range, from 0 to 1.
          type: [number, 'null']
        extra:
          type: object
          description: 'By level: vehicles added once the level is known.'
          additionalProperties:
            type: array
            items: {type: number}
            minItems: 2
            maxItems: 2
        total:
          type: object
          description: 'By level: committed and extra together.'
          additionalProperties:
            type: array
            items: {type: number}
            minItems: 2
            maxItems: 2
      required: [destination, extra, path, preallocated, total, vehicle_type, y]
    Route:
      type: object
      properties:
        destination: {type: string}
        id: {type: string}
        links:
          type: array
          items: {type: string}
        length_km: {type: number}
        trip_h:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
      required: [destination, id, length_km, links, trip_h]
    Seating:
      type: object
      properties:
        id: {type: string}
        seats:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        people:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
      required: [id, people, seats]
    Use:
      type: object
      properties:
        id: {type: string}
        used:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        limit:
          description: For a link, capacity less background traffic.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
      required: [id, limit, used]
    LevelSummary:
      type: object
      properties:
        level: {type: string}
        vehicles:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        seats:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        people:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        profit:
          description: Fares less all costs.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        profit_margin:
          description: Profit above the vehicles' `min_profit`.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        emission_g:
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        worst_case_emission_g:
          description: The upper counts at the high emission rates.
          type: [number, 'null']
        longest_trip_h:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        destinations:
          type: array
          items: {$ref: '#/components/schemas/Seating'}
        fleets:
          type: array
          items: {$ref: '#/components/schemas/Use'}
        links:
          type: array
          description: The links that carry a bus at this level.
          items: {$ref: '#/components/schemas/Use'}
        shelters:
          type: array
          description: In seats.
          items: {$ref: '#/components/schemas/Use'}
      required: [destinations, emission_g, fleets, level, links, longest_trip_h, people, profit, profit_margin,
        seats, shelters, vehicles, worst_case_emission_g]
    DemandLevel:
      type: object
      properties:
        level: {type: string}
        people:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        probability: {type: number}
      required: [level, people, probability]
    Crowd:
      type: object
      properties:
        destination: {type: string}
        levels:
          type: array
          items: {$ref: '#/components/schemas/DemandLevel'}
      required: [destination, levels]
    Remedy:
      type: object
      properties:
        limit:
          type: string
          description: The kind of limit that is changed.
          enum: [demand, fleet, link, profit, emission, preallocation, shelter, combined, deadline, bays,
            promise, shift, driving]
        message: {type: string}
        patch:
          type: array
          description: RFC 6902 patch of the request.
          items:
            type: object
            additionalProperties: {}
        smallest: {type: boolean, description: Whether it is proved that no smaller change of this kind
            works.}
      required: [limit, message, patch, smallest]
    Options:
      type: object
      properties:
        method:
          type: string
          enum: [two_step, robust]
        demand_levels:
          type: string
          enum: [joint, independent]
        fractional_preallocation: {type: boolean}
        solver:
          type: string
          enum: [cbc, highs]
        gap: {type: number}
        time_limit_s: {type: number}
        paths_per_destination: {type: integer}
        keep_to_line: {type: boolean}
        max_stops:
          type: [integer, 'null']
      required: [demand_levels, fractional_preallocation, gap, keep_to_line, max_stops, method, paths_per_destination,
        solver, time_limit_s]
    Solver:
      type: object
      properties:
        name: {type: string}
        version: {type: string}
      required: [name, version]
    Plan:
      type: object
      properties:
        name:
          type: [string, 'null']
        status:
          type: string
          enum: [optimal, feasible, infeasible, no_plan_found]
        total_time_h:
          description: Expected seat-hours, [t⁻, t⁺].
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        gap:
          description: (value − bound) / value, for t⁻ and for t⁺.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        bound_h:
          description: The proved bounds behind `gap`.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        second_gap_scope:
          type: [string, 'null']
          description: Whether the second objective's bound holds for all plans as good in the first,
            or only for those that keep the first step's counts.
          enum: [all_plans, first_step_fixed, null]
        expected_emission_g:
          description: Weighted by the levels' probabilities.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        expected_profit:
          description: Weighted by the levels' probabilities.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        allocations:
          type: array
          items: {$ref: '#/components/schemas/Allocation'}
        paths:
          type: array
          items: {$ref: '#/components/schemas/Route'}
        levels:
          type: array
          items: {$ref: '#/components/schemas/LevelSummary'}
        demand:
          type: array
          items: {$ref: '#/components/schemas/Crowd'}
        reason:
          type: [string, 'null']
          description: Why there is no plan.
        remedies:
          type: array
          items: {$ref: '#/components/schemas/Remedy'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
        options: {$ref: '#/components/schemas/Options'}
        solver: {$ref: '#/components/schemas/Solver'}
        seconds: {type: number}
      required: [allocations, bound_h, demand, expected_emission_g, expected_profit, gap, levels, name,
        options, paths, reason, remedies, second_gap_scope, seconds, solver, status, total_time_h, warnings]
    Violation:
      type: object
      properties:
        limit:
          type: string
          enum: [demand, fleet, link, profit, emission, preallocation, shelter]
        id:
          type: [string, 'null']
          description: The destination, vehicle type, link, shelter, or destination/path/type.
        level:
          type: [string, 'null']
          description: Null for a pre-allocation, and for the worst mix of levels.
        bound:
          type: string
          description: The submodel, or for a pre-allocation the end of its range.
          enum: [lower, upper]
        amount: {description: 'Seats, vehicles, road space, money or grams.', type: number}
      required: [amount, bound, id, level, limit]
    Estimate:
      type: object
      properties:
        value: {type: number}
        confidence_95:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
      required: [confidence_95, value]
    Histogram:
      type: object
      properties:
        edges:
          type: array
          items: {type: number}
        counts:
          type: array
          items: {type: integer}
      required: [counts, edges]
    Simulation:
      type: object
      properties:
        samples: {type: integer}
        seed: {type: integer}
        assumptions:
          type: array
          items: {type: string}
        mean_time_h: {$ref: '#/components/schemas/Estimate'}
        time_percentiles_h:
          type: object
          description: 'By percentile: p5, p25, p50, p75, p95.'
          additionalProperties: {$ref: '#/components/schemas/Estimate'}
        time_histogram_h: {$ref: '#/components/schemas/Histogram'}
        everyone_seated: {description: The probability that nobody is left behind., $ref: '#/components/schemas/Estimate'}
        people_left_behind: {$ref: '#/components/schemas/Estimate'}
        fleets_and_roads_suffice: {description: The probability that the vehicles called for exist and
            fit on the roads., $ref: '#/components/schemas/Estimate'}
      required: [assumptions, everyone_seated, fleets_and_roads_suffice, mean_time_h, people_left_behind,
        samples, seed, time_histogram_h, time_percentiles_h]
    Evaluation:
      type: object
      properties:
        name:
          type: [string, 'null']
        total_time_h:
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        violations:
          type: array
          items: {$ref: '#/components/schemas/Violation'}
        mixed_level_risk:
          description: The probability, with independent levels, that the lower counts and that the upper
            counts overrun a shared limit.
          type: array
          items: {type: number}
          minItems: 2
          maxItems: 2
        mixed_level_risk_exact: {type: boolean, description: False where the mixes were sampled.}
        simulation: {$ref: '#/components/schemas/Simulation'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
        seconds: {type: number}
      required: [mixed_level_risk, mixed_level_risk_exact, name, seconds, simulation, total_time_h, violations,
        warnings]
    Order:
      type: object
      properties:
        destination: {type: string}
        path: {type: string}
        vehicle_type: {type: string}
        committed: {type: integer}
        extra: {type: integer}
      required: [committed, destination, extra, path, vehicle_type]
    Move:
      type: object
      properties:
        destination: {type: string}
        vehicle_type: {type: string}
        from_path: {type: string}
        to_path:
          type: [string, 'null']
          description: Null where they cannot be sent at all.
        vehicles: {type: integer}
      required: [destination, from_path, to_path, vehicle_type, vehicles]
    Dispatch:
      type: object
      properties:
        name:
          type: [string, 'null']
        orders:
          type: array
          items: {$ref: '#/components/schemas/Order'}
        moves:
          type: array
          items: {$ref: '#/components/schemas/Move'}
        people:
          type: object
          description: 'By destination: the crowd that was counted.'
          additionalProperties: {type: number}
        stranded:
          type: object
          description: 'By destination: people with no seat.'
          additionalProperties: {type: integer}
        time_h: {description: 'The upper submodel''s objective, committed vehicles included.', type: number}
        gap: {description: '(value − bound) / value, with the committed vehicles where they are.', type: number}
        paths:
          type: array
          items: {$ref: '#/components/schemas/Route'}
        fleets:
          type: array
          items: {$ref: '#/components/schemas/Use'}
        links:
          type: array
          items: {$ref: '#/components/schemas/Use'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
        seconds: {type: number}
        closed_links:
          type: array
          description: Those that `closures` closed.
          items: {type: string}
      required: [closed_links, fleets, gap, links, moves, name, orders, paths, people, seconds, stranded,
        time_h, warnings]
    Bottleneck:
      type: object
      properties:
        limit:
          type: string
          enum: [fleet, bays, link, egress, shelter]
        id:
          type: [string, 'null']
          description: The vehicle type, node, link or destination.
        message: {type: string}
        saving_h: {description: 'What the easing in `message` saves, in an audited timetable.', type: number}
      required: [id, limit, message, saving_h]
    Pause:
      type: object
      properties:
        after_links: {type: integer}
        until_h: {type: number}
      required: [after_links, until_h]
    Approach:
      type: object
      properties:
        links:
          type: array
          items: {type: string}
        leave_h: {type: number}
        pauses:
          type: array
          items: {$ref: '#/components/schemas/Pause'}
      required: [leave_h, links, pauses]
    Call:
      type: object
      properties:
        node:
          type: [string, 'null']
        start_h: {type: number}
        end_h: {type: number}
        'on':
          type: object
          description: By destination.
          additionalProperties: {type: integer}
        'off':
          type: object
          additionalProperties: {type: integer}
      required: [end_h, node, 'off', 'on', start_h]
    Trip:
      type: object
      properties:
        destination: {type: string}
        path: {type: string}
        passengers: {type: integer}
        approach:
          description: Null if it is there already, or returns in `return_h`.
          anyOf:
          - {$ref: '#/components/schemas/Approach'}
          - {type: 'null'}
        board_h: {type: number}
        depart_h: {type: number}
        arrive_h: {type: number}
        line:
          type: [string, 'null']
        calls:
          type: array
          items: {$ref: '#/components/schemas/Call'}
        at_venue_h:
          description: When the vehicle gets there, and may have to wait.
          type: [number, 'null']
      required: [approach, arrive_h, at_venue_h, board_h, calls, depart_h, destination, line, passengers,
        path]
    Break:
      type: object
      properties:
        node:
          type: [string, 'null']
        start_h: {type: number}
        end_h: {type: number}
      required: [end_h, node, start_h]
    Delay:
      type: object
      properties:
        from_h: {type: number}
        until_h: {type: number}
        on_the_road: {type: boolean, description: 'If so, it was due to end a drive at `from_h`, and has
            no rest.'}
      required: [from_h, on_the_road, until_h]
    Vehicle:
      type: object
      properties:
        id: {type: string}
        vehicle_type: {type: string}
        group: {type: integer, description: 'The index in `fleet`, or by default in `vehicle_types`.'}
        trips:
          type: array
          items: {$ref: '#/components/schemas/Trip'}
        home:
          description: The empty run after its last trip, if it makes one.
          anyOf:
          - {$ref: '#/components/schemas/Approach'}
          - {type: 'null'}
        breaks:
          type: array
          items: {$ref: '#/components/schemas/Break'}
        start_h:
          description: When it sets off, or first boards.
          type: [number, 'null']
        end_h:
          description: When it is home, or with no depot empty.
          type: [number, 'null']
        driven_km:
          type: [number, 'null']
        cost:
          description: Of hiring it.
          type: [number, 'null']
        delays:
          type: array
          items: {$ref: '#/components/schemas/Delay'}
        out_h:
          description: Since when it has been out of service.
          type: [number, 'null']
      required: [breaks, cost, delays, driven_km, end_h, group, home, id, out_h, start_h, trips, vehicle_type]
    FleetGroup:
      type: object
      properties:
        vehicle_type: {type: string}
        count: {type: integer}
        node:
          type: [string, 'null']
          description: With none, each starts at whichever venue needs it.
        ready_h: {type: number}
      required: [count, node, ready_h, vehicle_type]
    CrowdService:
      type: object
      properties:
        destination: {type: string}
        people: {type: integer}
        trips: {type: integer}
        first_departure_h:
          type: [number, 'null']
        last_departure_h:
          type: [number, 'null']
        last_arrival_h:
          type: [number, 'null']
        mean_wait_h:
          type: [number, 'null']
        longest_wait_h:
          type: [number, 'null']
        longest_headway_h:
          description: At the head of the queue.
          type: [number, 'null']
        name:
          type: [string, 'null']
          description: The destination's.
      required: [destination, first_departure_h, last_arrival_h, last_departure_h, longest_headway_h,
        longest_wait_h, mean_wait_h, name, people, trips]
    BrokenPromise:
      type: object
      properties:
        destination: {type: string}
        promise:
          type: string
          enum: [leave_by_h, arrive_by_h, max_wait_h, max_headway_h]
        by_h: {type: number}
      required: [by_h, destination, promise]
    LinkNews:
      type: object
      properties:
        closed: {type: boolean}
        speed_kmh:
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        background_traffic:
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
      required: [background_traffic, closed, speed_kmh]
    TimedChange:
      type: object
      properties:
        links:
          type: array
          description: With none, every link.
          items: {type: string}
        from_h: {type: number}
        until_h:
          type: [number, 'null']
        speed_factor: {type: number}
        closed: {type: boolean}
      required: [closed, from_h, links, speed_factor, until_h]
    RoadNews:
      type: object
      properties:
        from_h: {type: number}
        links:
          type: object
          additionalProperties: {$ref: '#/components/schemas/LinkNews'}
        changes:
          type: array
          items: {$ref: '#/components/schemas/TimedChange'}
      required: [changes, from_h, links]
    Outcome:
      type: object
      properties:
        last_departure_h:
          type: [number, 'null']
        last_arrival_h:
          type: [number, 'null']
        mean_wait_h:
          type: [number, 'null']
        broken:
          type: array
          items: {$ref: '#/components/schemas/BrokenPromise'}
      required: [broken, last_arrival_h, last_departure_h, mean_wait_h]
    Stranded:
      type: object
      properties:
        vehicle: {type: string}
        destination: {type: string}
        people: {type: integer}
        are_aboard: {type: boolean, description: 'If not, they wait at a later call of its trip.'}
        node:
          type: [string, 'null']
        link:
          type: [string, 'null']
        lon:
          type: [number, 'null']
        lat:
          type: [number, 'null']
      required: [are_aboard, destination, lat, link, lon, node, people, vehicle]
    Timetable:
      type: object
      properties:
        name:
          type: [string, 'null']
        status:
          type: string
          description: '`late`: everyone is moved, but a promise is broken.'
          enum: [optimal, feasible, infeasible, no_plan_found, late]
        objective:
          type: string
          enum: [last_departure, last_arrival, mean_wait]
        last_departure_h:
          description: When the last venue is empty.
          type: [number, 'null']
        last_arrival_h:
          type: [number, 'null']
        departed_90_h:
          description: When nine people in ten have left.
          type: [number, 'null']
        mean_wait_h:
          description: From reaching the kerb to leaving it.
          type: [number, 'null']
        bound_h:
          description: No timetable on these routes that keeps its promises does better.
          type: [number, 'null']
        gap:
          description: (objective − bound) / objective.
          type: [number, 'null']
        bottleneck:
          anyOf:
          - {$ref: '#/components/schemas/Bottleneck'}
          - {type: 'null'}
        vehicles:
          type: array
          description: Those that make a trip, or were once to.
          items: {$ref: '#/components/schemas/Vehicle'}
        paths:
          type: array
          items: {$ref: '#/components/schemas/Route'}
        links:
          type: array
          description: Each link driven, in its busiest window.
          items: {$ref: '#/components/schemas/Use'}
        closed_links:
          type: array
          description: Those that `closures` closed.
          items: {type: string}
        people:
          type: object
          description: By destination.
          additionalProperties: {type: integer}
        level:
          type: [string, 'null']
          description: Null for counted people.
        end:
          type: string
          enum: [lower, upper]
        fleet:
          type: array
          description: The groups that a vehicle's `group` is an index into.
          items: {$ref: '#/components/schemas/FleetGroup'}
        extras_called:
          type: [object, 'null']
          description: By type, for a request with `hired`.
          additionalProperties: {type: integer}
        start_time:
          type: [string, 'null']
        time_zone:
          type: [string, 'null']
        driven_km:
          description: Full and empty, as are the next two.
          type: [number, 'null']
        emission_g:
          type: [number, 'null']
        profit:
          description: Fares less running costs and tolls.
          type: [number, 'null']
        cost:
          description: Of hiring the vehicles that make a trip.
          type: [number, 'null']
        crowds:
          type: array
          items: {$ref: '#/components/schemas/CrowdService'}
        broken:
          type: array
          items: {$ref: '#/components/schemas/BrokenPromise'}
        promises_cost_h:
          description: How much lower an objective was found with no promises.
          type: [number, 'null']
        roads:
          type: [array, 'null']
          description: What it was told of the roads, and from when. Null in format 2.
          items: {$ref: '#/components/schemas/RoadNews'}
        now_h:
          description: When it was last planned again.
          type: [number, 'null']
        before:
          description: What the timetable before this one gave.
          anyOf:
          - {$ref: '#/components/schemas/Outcome'}
          - {type: 'null'}
        changed_vehicles:
          type: array
          description: Those whose cards differ from that one's.
          items: {type: string}
        radio:
          type: object
          description: For each of those, a sentence to read to its driver.
          additionalProperties: {type: string}
        stranded:
          type: array
          items: {$ref: '#/components/schemas/Stranded'}
        arrivals:
          type: object
          description: By destination, where `remaining` has changed its curve.
          additionalProperties:
            type: array
            items:
              type: array
              items: {type: number}
        reason:
          type: [string, 'null']
          description: Why there is no timetable, or why it is late.
        remedies:
          type: array
          items: {$ref: '#/components/schemas/Remedy'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
        seconds: {type: number}
      required: [arrivals, before, bottleneck, bound_h, broken, changed_vehicles, closed_links, cost,
        crowds, departed_90_h, driven_km, emission_g, end, extras_called, fleet, gap, last_arrival_h,
        last_departure_h, level, links, mean_wait_h, name, now_h, objective, paths, people, profit, promises_cost_h,
        radio, reason, remedies, roads, seconds, start_time, status, stranded, time_zone, vehicles, warnings]
    BillLine:
      type: object
      properties:
        vehicle_type: {type: string}
        vehicles: {type: integer, description: 'Committed and extra, used or not.'}
        hours: {description: Their shifts., type: number}
        billed_hours: {description: With each raised to `min_hire_h`., type: number}
        driven_km: {type: number}
        cost: {type: number}
      required: [billed_hours, cost, driven_km, hours, vehicle_type, vehicles]
    SizedLevel:
      type: object
      properties:
        level: {type: string}
        probability: {type: number}
        fleet:
          type: array
          description: Each type's committed vehicles, then each type's extras.
          items: {$ref: '#/components/schemas/FleetGroup'}
        timetable: {$ref: '#/components/schemas/Timetable'}
        bill:
          type: array
          items: {$ref: '#/components/schemas/BillLine'}
      required: [bill, fleet, level, probability, timetable]
    FrontierPoint:
      type: object
      properties:
        vehicles: {type: integer}
        hours: {type: number}
        by_type:
          type: object
          additionalProperties: {type: integer}
      required: [by_type, hours, vehicles]
    Sizing:
      type: object
      properties:
        name:
          type: [string, 'null']
        status:
          type: string
          enum: [optimal, feasible, infeasible, no_plan_found]
        within_h:
          description: Null if the request had only promises.
          type: [number, 'null']
        objective:
          type: string
          enum: [last_departure, last_arrival, mean_wait]
        start_time:
          type: [string, 'null']
        time_zone:
          type: [string, 'null']
        committed:
          type: object
          description: 'By type: to hire now.'
          additionalProperties: {type: integer}
        extra:
          type: object
          description: 'By type and level: to call then.'
          additionalProperties:
            type: object
            additionalProperties:
              type: array
              items: {type: number}
              minItems: 2
              maxItems: 2
        expected_cost:
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        gap:
          description: (cost − bound) / cost. The lower is for these committed.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        levels:
          type: array
          items: {$ref: '#/components/schemas/SizedLevel'}
        cost_if_sized_for_mean:
          description: Null if that could miss the deadline.
          type: [number, 'null']
        cost_if_crowd_known:
          type: [number, 'null']
        frontier:
          type: array
          description: For the largest level.
          items: {$ref: '#/components/schemas/FrontierPoint'}
        reason:
          type: [string, 'null']
          description: Why there is no fleet.
        earliest_h:
          description: 'Then: the best time found with every vehicle.'
          type: [number, 'null']
        remedies:
          type: array
          items: {$ref: '#/components/schemas/Remedy'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
        seconds: {type: number}
      required: [committed, cost_if_crowd_known, cost_if_sized_for_mean, earliest_h, expected_cost, extra,
        frontier, gap, levels, name, objective, reason, remedies, seconds, start_time, status, time_zone,
        warnings, within_h]
    SweepPoint:
      type: object
      properties:
        values:
          type: array
          items: {}
        job:
          type: [string, 'null']
          description: The job that holds the whole result. Null if computed in place.
        status:
          type: string
          description: The result's status, if there is one.
          enum: [optimal, feasible, infeasible, no_plan_found, late, failed, cancelled]
        total_time_h:
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        emission_g:
          description: Expected over the levels.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        profit:
          description: Expected over the levels.
          type: [array, 'null']
          items: {type: number}
          minItems: 2
          maxItems: 2
        figures:
          type: object
          description: In place of those three, for other kinds of job.
          additionalProperties: {}
      required: [emission_g, figures, job, profit, status, total_time_h, values]
    Sweep:
      type: object
      properties:
        name:
          type: [string, 'null']
        axes:
          type: array
          description: The JSON Pointer that each of a point's `values` was put at.
          items: {type: string}
        points:
          type: array
          description: In order, the last axis fastest.
          items: {$ref: '#/components/schemas/SweepPoint'}
        kind: {type: string, description: The kind of job at each point.}
      required: [axes, kind, name, points]
    GivenNetwork:
      type: object
      properties:
        links:
          type: array
          items: {$ref: '#/components/schemas/Link'}
          minItems: 1
          maxItems: 600000
        nodes:
          type: array
          items: {$ref: '#/components/schemas/Node'}
          minItems: 0
          maxItems: 600000
        banned_turns:
          type: array
          description: Each is `[from link id, to link id]`. No found route makes one.
          items:
            type: array
            items:
              type: [string, number]
              minLength: 1
              maxLength: 200
            minItems: 2
            maxItems: 2
          minItems: 0
          maxItems: 3000000
        landmarks:
          type: array
          items: {$ref: '#/components/schemas/Landmark'}
          minItems: 0
          maxItems: 200000
        window_h:
          description: What capacities are for. Default 1.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        attribution:
          description: Whose data the roads are. Every map of them shows it.
          type: [string, number]
          minLength: 1
          maxLength: 200
      required: [links]
      additionalProperties: false
    Network:
      type: object
      properties:
        name: {type: string}
        nodes: {type: integer}
        links: {type: integer}
        stored_at: {type: string}
        notes:
          type: array
          description: What was assumed or dropped, in the reply to a map file.
          items: {type: string}
      required: [links, name, nodes, notes, stored_at]
    NetworkList:
      type: object
      properties:
        networks:
          type: array
          items: {$ref: '#/components/schemas/Network'}
      required: [networks]
    TableFile:
      type: object
      properties:
        name:
          type: [string, number]
          minLength: 1
          maxLength: 200
        content: {type: string, contentEncoding: base64}
      required: [content, name]
      additionalProperties: false
    TablesRequest:
      type: object
      properties:
        files:
          type: array
          items: {$ref: '#/components/schemas/TableFile'}
          minItems: 1
          maxItems: 20
        into:
          type: object
          description: A scenario, or a part of one, to put them into.
          additionalProperties: {}
        start_time:
          description: As in 22:30, for tables with times of day.
          type: [string, number]
          minLength: 1
          maxLength: 200
      required: [files]
      additionalProperties: false
    TablesRead:
      type: object
      properties:
        scenario: {description: 'It may still lack parts, of which a warning then tells.'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
      required: [scenario, warnings]
    PlacesRequest:
      type: object
      properties:
        network:
          description: A stored network. Links and nodes here replace those of their id.
          type: [string, number]
          minLength: 1
          maxLength: 200
        links:
          type: array
          items: {$ref: '#/components/schemas/Link'}
          minItems: 0
          maxItems: 600000
        nodes:
          type: array
          items: {$ref: '#/components/schemas/Node'}
          minItems: 0
          maxItems: 600000
        banned_turns:
          type: array
          description: Each is `[from link id, to link id]`. No found route makes one.
          items:
            type: array
            items:
              type: [string, number]
              minLength: 1
              maxLength: 200
            minItems: 2
            maxItems: 2
          minItems: 0
          maxItems: 3000000
        places:
          type: array
          items: {$ref: '#/components/schemas/Place'}
          minItems: 0
          maxItems: 5000
        landmarks:
          type: array
          items: {$ref: '#/components/schemas/Landmark'}
          minItems: 0
          maxItems: 200000
        window_h:
          description: What capacities are for. Default 1.
          type: [number, string]
          minimum: 0.001
          maximum: 1000
          pattern: ^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*$
        attribution:
          description: Whose data the roads are. Every map of them shows it.
          type: [string, number]
          minLength: 1
          maxLength: 200
      additionalProperties: false
    JoinedPlace:
      type: object
      properties:
        id: {type: string}
        lon:
          type: [number, 'null']
        lat:
          type: [number, 'null']
      required: [id, lat, lon]
    JoinedPlaces:
      type: object
      properties:
        places:
          type: array
          description: None, if any cannot.
          items: {$ref: '#/components/schemas/JoinedPlace'}
        errors:
          type: array
          items: {$ref: '#/components/schemas/Fault'}
        warnings:
          type: array
          items: {$ref: '#/components/schemas/Notice'}
      required: [errors, places, warnings]
  responses:
    Problem400:
      description: The body is not JSON.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem401:
      description: The API key is missing or wrong.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem403:
      description: The service has no keys, and the request comes from another origin or host name.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem404:
      description: There is no such job or network.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem409:
      description: There is no result, or none in this format. Or the key has too many networks.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem413:
      description: The body is too large.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem415:
      description: The Content-Type is not application/json.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem422:
      description: The request has faults, each listed in `errors`.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem429:
      description: The queue is full, or too many large bodies are being read. See `Retry-After`.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem503:
      description: The job store is unavailable or full. See `Retry-After`.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
  securitySchemes:
    key: {type: http, scheme: bearer}
