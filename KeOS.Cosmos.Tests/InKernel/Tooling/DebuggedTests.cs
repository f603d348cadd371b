using System.Text;
using System.Threading.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Tooling;

/// <summary>The code that the debugger's own tests step through, with a local of each kind that it can show.</summary>
internal static class DebuggedTests
{
    private interface ICounter
    {
        int Count(string word);
    }

    [KernelTest]
    public static void LettersAreCounted()
    {
        List<string> words = ["banana", "żal"];
        Dictionary<string, int> ages = new() { ["Bo"] = 7, ["Ada"] = 36 };
        ages.Remove("Bo");
        int[] numbers = [2, 3, 5];
        Span<int> tail = numbers.AsSpan(1);
        var address = new Va(0x1000);
        Result refusal = KernelError.NoMemory;
        ICounter counter = MakeCounter('a');
        int count = counter.Count(words[0]);

        Assert.Equal(tail[0], count);
        Assert.Equal(address, address.PageDown());
        Assert.False(refusal.IsOk);
    }

    [KernelTest]
    public static void CallsOfEveryKindAreMade()
    {
        ICounter counter = MakeCounter('a'), boxed = new Length();
        Func<int, int> twice = number => number * 2;
        Func<int, int> negate = Negate;
        using IEnumerator<int> cursor = Array.AsReadOnly([1]).GetEnumerator();
        int total = 0;
        for (int round = 0; round < 2; round++)
            total += counter.Count("banana");
        total += boxed.Count("four");
        total = cursor.MoveNext() ? twice(total) : 0;
        total = negate(total);
        Assert.Equal(-20, total);
    }

    [KernelTest]
    public static void EverydayValuesAreMade()
    {
        var moment = new DateTime(2024, 2, 29, 13, 5, 9, 250, DateTimeKind.Utc);
        DateTimeOffset zoned = new DateTimeOffset(moment).ToOffset(TimeSpan.FromHours(-5.5));
        TimeSpan pause = -new TimeSpan(1, 2, 3, 4);
        DateOnly day = DateOnly.FromDateTime(moment);
        TimeOnly time = TimeOnly.FromDateTime(moment);
        StringBuilder text = new StringBuilder("żal", 4).Append(" and more");
        HashSet<string> set = ["a", "b", "c"];
        set.Remove("b");
        var queue = new Queue<int>([1, 2, 3]);
        queue.Enqueue(queue.Dequeue());
        var stack = new Stack<int>([1, 2]);
        var chain = new LinkedList<string>(["x", "y"]);
        SortedSet<int> sorted = [3, 1, 2];
        SortedDictionary<string, int> index = new() { ["b"] = 2, ["a"] = 1 };
        decimal price = -9.90m;
        int? some = 4, none = null;
        object boxed = 7, boxedEnum = KernelError.NoSpace;
        (int, string) pair = (1, "one");
        int[,] grid = { { 1, 2, 3 }, { 4, 5, 6 } };
        var id = new Guid("00112233-4455-6677-8899-aabbccddeeff");
        Memory<int> part = new[] { 1, 2, 3 }.AsMemory(1);
        (char letter, byte small, bool yes) = ('x', 65, true);
        var ready = new TaskCompletionSource<int>();
        Task<int> sum = AddLater(ready.Task, "sum");
        ready.SetResult(1);

        Assert.Equal(45, sum.Result);
        Assert.Throws<InvalidOperationException>(() => throw new InvalidOperationException("on purpose"));
        Assert.Throws<NullReferenceException>(() => new LinkedList<string>().First!.Value = "z");
        GC.KeepAlive(new object?[] { zoned, pause, day, time, text, stack, chain, sorted, index, price, some, none });
        GC.KeepAlive(new object[] { boxed, boxedEnum, pair, grid, id, part, letter, small, yes });
    }

    private static async Task<int> AddLater(Task<int> later, string label)
    {
        int total = 41;
        total += await later;
        return total + label.Length;
    }

    private static int Negate(int number) => -number;

    private static ICounter MakeCounter(char letter) => new LetterCounter(letter);

    private readonly struct Length : ICounter
    {
        public int Count(string word) => word.Length;
    }

    private sealed record LetterCounter(char Letter) : ICounter
    {
        public int Count(string word)
        {
            return word.AsSpan().Count(Letter);
        }
    }
}
