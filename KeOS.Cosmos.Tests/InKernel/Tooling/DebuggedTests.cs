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

    private static ICounter MakeCounter(char letter) => new LetterCounter(letter);

    private sealed record LetterCounter(char Letter) : ICounter
    {
        public int Count(string word)
        {
            return word.AsSpan().Count(Letter);
        }
    }
}
