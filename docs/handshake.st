(* The PLC's half of Plantwright's handshake, as docs/commissioning.md describes it.
   Parsed with blark 0.8.3. Never compiled, and never run on a PLC. It is not a safety function.

   Call one instance for each machine in every cycle, before the machine's own sequence, with a copy of the
   control tags that cannot change during the call. Publish the outputs together with the readings after it.

   The machine's own sequence
   - works on `active_command` and `active_arguments` while `busy`, and returns to its start when `busy` falls;
   - begins a step only while `running` is 1, and holds `in_step` until that step has ended;
   - sets `finished` and `outcome` when the command has ended or is refused, and clears `finished` when `busy` falls;
   - clears `expected` while `running` is 0. *)

FUNCTION_BLOCK PlantwrightHandshake
VAR_INPUT
    heartbeat : UINT;
    enable : UINT;
    command : UINT;
    check : UINT;
    sequence : UINT;
    fault : UINT;                         (* the machine's own alarm code; publish it as the tag `fault` *)
    in_step : BOOL;
    finished : BOOL;
    outcome : UINT;                       (* a result code *)
    watchdog : TIME := T#6S;              (* control.watchdog_s *)
END_VAR
VAR_IN_OUT
    epoch : UINT;                         (* must be retentive; nothing else of this block may be *)
    arguments : ARRAY[*] OF DINT;         (* the argument tags in their order, arrays element by element *)
    active_arguments : ARRAY[*] OF DINT;  (* the same bounds; copied when a command is accepted *)
END_VAR
VAR_OUTPUT
    heartbeat_echo : UINT;
    running : UINT;
    accepted : UINT;
    done : UINT;
    result : UINT;
    busy : BOOL;
    active_command : UINT;
END_VAR
VAR CONSTANT
    COMMAND_START : UINT := 1;
    RESULT_OK : UINT := 0;
    RESULT_INTERRUPTED : UINT := 1;
END_VAR
VAR
    powered : BOOL;
    beat : BOOL;
    alive : BOOL;
    silence : TON;
    sum : DINT;
    i : DINT;
END_VAR

(* The sequence numbers begin again after a restart, so only a new epoch makes the old frames void. *)
IF NOT powered THEN
    powered := TRUE;
    epoch := NextNumber(epoch);
END_IF;

beat := heartbeat <> heartbeat_echo;
heartbeat_echo := heartbeat;
alive := alive OR beat;
silence(IN := alive AND NOT beat, PT := watchdog);

IF silence.Q THEN
    (* Also when at rest, or a START that was held up on its way would still start the machine. *)
    alive := FALSE;
    running := 0;
    epoch := NextNumber(epoch);
ELSIF running = 1 AND (enable = 0 OR fault <> 0) THEN
    running := 0;
    epoch := NextNumber(epoch);
END_IF;

IF busy THEN
    IF finished OR (running = 0 AND NOT in_step) THEN
        IF finished THEN
            result := outcome;
        ELSE
            result := RESULT_INTERRUPTED;
        END_IF;
        busy := FALSE;
        done := accepted;
    END_IF;
ELSIF sequence = NextNumber(accepted) THEN
    sum := AddToCheck(1, UINT_TO_DINT(epoch));
    sum := AddToCheck(sum, UINT_TO_DINT(sequence));
    sum := AddToCheck(sum, UINT_TO_DINT(command));
    FOR i := LOWER_BOUND(arguments, 1) TO UPPER_BOUND(arguments, 1) DO
        sum := AddToCheck(sum, arguments[i]);
    END_FOR;

    IF sum = UINT_TO_DINT(check) THEN
        accepted := sequence;
        IF command = COMMAND_START AND enable <> 0 AND fault = 0 AND alive THEN
            running := 1;
            epoch := NextNumber(epoch);
            result := RESULT_OK;
            done := accepted;
        ELSIF command = COMMAND_START OR running = 0 THEN
            result := RESULT_INTERRUPTED;
            done := accepted;
        ELSE
            (* A late write may change the argument tags while the command runs. *)
            FOR i := LOWER_BOUND(arguments, 1) TO UPPER_BOUND(arguments, 1) DO
                active_arguments[i] := arguments[i];
            END_FOR;
            active_command := command;
            busy := TRUE;
        END_IF;
    END_IF;
END_IF;
END_FUNCTION_BLOCK


(* Counters run from 1 to 65535 and wrap to 1. *)
FUNCTION NextNumber : UINT
VAR_INPUT
    number : UINT;
END_VAR

IF number = 65535 THEN
    NextNumber := 1;
ELSE
    NextNumber := number + 1;
END_IF;
END_FUNCTION


FUNCTION AddToCheck : DINT
VAR_INPUT
    sum : DINT;
    number : DINT;
END_VAR
VAR
    rest : DINT;
END_VAR

(* MOD keeps the sign of a negative number. Reducing first also keeps the total below 2^24, far from overflow. *)
rest := number MOD 65521;
IF rest < 0 THEN
    rest := rest + 65521;
END_IF;
AddToCheck := (sum * 251 + rest) MOD 65521;
END_FUNCTION
