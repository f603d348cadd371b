using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// Prints a line for each call of a program and its descendants, as <c>strace -f</c> does. A line is begun when the
/// call is, so a call that hangs can be seen. It borrows the file until it is disposed, and then falls silent.
/// </summary>
/// <param name="output">Where the lines go.</param>
/// <param name="names">The calls to show; empty for all.</param>
internal sealed class CallPrinter(File output, string[] names) : ICallTracer, IDisposable
{
    private static readonly Arg[] s_unknownArguments = [Arg.Hex, Arg.Hex, Arg.Hex, Arg.Hex, Arg.Hex, Arg.Hex];

    private readonly RawMutex _lock = new();
    private readonly Dictionary<UserThread, OpenCall> _openCalls = [];
    private UserThread? _first;
    private UserThread? _ownerOfOpenLine;
    private bool _isSilent;

    public void Entering(UserThread thread)
    {
        SyscallTable table = SyscallTables.Of(thread.Process.Program);
        ulong number = thread.Context.Registers.Rax;
        var call = new OpenCall(table.NameOf(number), table.Find(number), thread);
        if (names.Length > 0 && !names.Contains(call.Name))
            return;

        string start = $"{call.Name}({call.Show(..call.FirstOutput, result: 0)}";
        using RawMutexGuard guard = _lock.Lock();
        _openCalls[thread] = call;
        BeginLine(thread, start);
    }

    public void Returned(UserThread thread, long result)
    {
        OpenCall? call;
        using (_lock.Lock())
        {
            if (!_openCalls.Remove(thread, out call))
                return;
        }

        string outcome = thread.IsLeaving ? "?" : CallText.Outcome(call.Entry, result);
        string rest = $"{call.Show(call.FirstOutput.., result)}) = {outcome}";
        using RawMutexGuard guard = _lock.Lock();
        if (_ownerOfOpenLine != thread)
            BeginLine(thread, $"<... {call.Name} resumed>");
        EndLine(rest);
    }

    public void Signalled(UserThread thread, in SignalInfo info) =>
        PrintLine(thread, $"--- {info.Signal.Name()} (code {info.Code}) ---");

    public void Left(UserThread thread) => PrintLine(
        thread,
        thread.Status.WasKilled
            ? $"+++ killed by {thread.Status.Signal.Name()} +++"
            : $"+++ exited with {thread.Status.Code} +++");

    public void Dispose()
    {
        using RawMutexGuard guard = _lock.Lock();
        BreakOpenLine();
        _isSilent = true;
    }

    private void PrintLine(UserThread thread, string text)
    {
        using RawMutexGuard guard = _lock.Lock();
        BeginLine(thread, text);
        EndLine("");
    }

    private void BeginLine(UserThread thread, string text)
    {
        BreakOpenLine();
        Write(thread == (_first ??= thread) ? text : $"[{thread.Id}] {text}");
        _ownerOfOpenLine = thread;
    }

    private void BreakOpenLine()
    {
        if (_ownerOfOpenLine is not null)
            EndLine(" <unfinished ...>");
    }

    private void EndLine(string text)
    {
        Write(text + "\n");
        _ownerOfOpenLine = null;
    }

    private void Write(string text)
    {
        if (!_isSilent)
            output.WriteAll(Encoding.UTF8.GetBytes(text));
    }

    /// <summary>
    /// A call under way. It keeps the arguments, which <c>execve</c> and <c>rt_sigreturn</c> overwrite.
    /// </summary>
    private sealed class OpenCall(string name, SyscallEntry? entry, UserThread thread)
    {
        private readonly Arg[] _kinds = entry?.Arguments ?? s_unknownArguments;
        private readonly ulong[] _values =
            [.. Enumerable.Range(0, s_unknownArguments.Length).Select(index => new Syscall(thread).ULong(index))];

        public string Name => name;

        public SyscallEntry? Entry => entry;

        /// <summary>What comes from here on can be shown only when the call has returned.</summary>
        public int FirstOutput => Array.IndexOf(_kinds, Arg.OutBuffer) is >= 0 and int index ? index : _kinds.Length;

        public string Show(Range which, long result)
        {
            var text = new StringBuilder();
            (int first, int count) = which.GetOffsetAndLength(_kinds.Length);
            for (int index = first; index < first + count; index++)
            {
                long length = _kinds[index] == Arg.InBuffer ? (long)_values[index + 1] : result;
                text.Append(CallText.Argument(_kinds[index], _values[index], length))
                    .Append(index + 1 < _kinds.Length ? ", " : "");
            }

            return text.ToString();
        }
    }
}
