namespace KeOS.Cosmos.Tests.Boot.Tooling;

/// <summary>Types at gdb's prompt. Unlike a script's commands, typed ones return while the machine runs.</summary>
public sealed class TypedDebuggerTests
{
    private static readonly string[] s_source =
        File.ReadAllLines(Workspace.PathOf("KeOS.Cosmos.Tests", "InKernel", "Tooling", "DebuggedTests.cs"));

    [Fact]
    public void ItStepsThroughOneTestAndShowsItsValues()
    {
        using var gdb = new GdbTerminal("--test", "DebuggedTests.LettersAreCounted");
        Assert.Matches(@"Temporary breakpoint 1, .*DebuggedTests\.LettersAreCounted", gdb.WaitForPrompt());
        StepIntoACallAndOutAgain(gdb);
        Assert.Contains("1 passed, 0 failed", gdb.Type("continue"));
        Assert.DoesNotContain("Python", gdb.Transcript);
    }

    [Fact]
    public void StepFollowsEveryKindOfCallAndEverydayValuesAreReadable()
    {
        using var gdb = new GdbTerminal("--exec", "test CallsOfEveryKind", "--exec", "test EverydayValues");
        gdb.WaitForPrompt();
        StepThroughCalls(gdb);
        ShowEverydayValues(gdb);
        CatchExceptions(gdb);
        Assert.DoesNotContain("Python", gdb.Transcript);
    }

    private static void StepIntoACallAndOutAgain(GdbTerminal gdb)
    {
        RunTo(gdb, "int count = ");
        Keos.AssertInOrder(
            gdb.Type("info locals", "step", "next", "info args", "print this.Letter", "finish", "next", "print count"),
            "^words = List<String> of 2 = {\"banana\", \"żal\"}",
            @"^ages = Dictionary<String, Int32> of 1 = {\[""Ada""\] = 36}",
            @"^numbers = Int32\[3\] = {2, 3, 5}",
            @"^tail = Span<Int32> of 2 = {3, 5}",
            @"^address = Va\(0x1000\)",
            "^refusal = Error.NoMemory",
            "^counter = LetterCounter = {Letter = 97",
            @"LetterCounter\.Count .* at DebuggedTests\.cs",
            "^word = \"banana\"",
            @"^\$1 = 97",
            @"^\$\d = 3$");
    }

    private static void StepThroughCalls(GdbTerminal gdb)
    {
        // The second call from one place takes another stub than the first.
        for (int round = 0; round < 2; round++)
        {
            RunTo(gdb, "total += counter.Count(");
            Assert.Matches(@"LetterCounter\.Count \(.*banana", gdb.Type("step"));
        }

        RunTo(gdb, "boxed.Count(");
        Assert.Matches(@"Length\.Count \(.*four", gdb.Type("step"));

        // An empty line repeats the step. On the way are a property and an interface method of the class library.
        Assert.Contains("cursor.MoveNext()", gdb.Type(""));
        Assert.Contains("number=10", gdb.Type(""));
        Assert.Contains("total = negate(", gdb.Type(""));
        Assert.Contains("Negate (number=20)", gdb.Type(""));
    }

    private static void ShowEverydayValues(GdbTerminal gdb)
    {
        RunTo(gdb, "return total + label");
        Keos.AssertInOrder(gdb.Type("info locals", "print total"), "^label = \"sum\"$", "^total = 42$", @"^\$\d = 42$");

        RunTo(gdb, "sum.Result");
        string[] expected =
        [
            "moment = 2024-02-29 13:05:09.25 UTC", "zoned = 2024-02-29 07:35:09.25 -05:30", "pause = -1.02:03:04",
            "day = 2024-02-29", "time = 13:05:09.25", "text = StringBuilder \"żal and more\"",
            "set = HashSet<String> of 2 = {\"a\", \"c\"}", "queue = Queue<Int32> of 3 = {2, 3, 1}",
            "stack = Stack<Int32> of 2 = {2, 1}", "chain = LinkedList<String> of 2 = {\"x\", \"y\"}",
            "sorted = SortedSet<Int32> of 3 = {1, 2, 3}",
            "index = SortedDictionary<String, Int32> of 2 = {[\"a\"] = 1, [\"b\"] = 2}", "price = -9.90", "some = 4",
            "none = null", "boxed = 7", "boxedEnum = (KernelError)28", "id = 00112233-4455-6677-8899-aabbccddeeff",
            "grid = Int32[2, 3] = {[0, 0] = 1, [0, 1] = 2, [0, 2] = 3, [1, 0] = 4, [1, 1] = 5, [1, 2] = 6}",
            "part = Memory<Int32> of 2 = {2, 3}", "sum = Task RanToCompletion = {Result = 45}",
        ];
        string locals = gdb.Type("info locals");
        Assert.True(!expected.Except(locals.Split('\n')).Any(), locals);
    }

    private static void CatchExceptions(GdbTerminal gdb)
    {
        Keos.AssertInOrder(
            gdb.Type("catch throw Argument", "tcatch throw", "continue", "print $exception._message"),
            "^Thrown: InvalidOperationException \"on purpose\"$",
            $@"^{LineOf("on purpose")}\s+Assert",
            @"^\$\d = ""on purpose""$");
        Keos.AssertInOrder(
            gdb.Type("catch throw Null", "continue"),
            "^Thrown: NullReferenceException",
            $@"^{LineOf("<NullReferenceException>")}\s+Assert");
        Assert.DoesNotContain("Thrown", gdb.Type("continue"));
    }

    private static int LineOf(string text) =>
        Array.FindIndex(s_source, line => line.Contains(text, StringComparison.Ordinal)) + 1;

    private static void RunTo(GdbTerminal gdb, string text) =>
        Assert.Contains(text, gdb.Type($"tbreak DebuggedTests.cs:{LineOf(text)}", "continue"));
}
