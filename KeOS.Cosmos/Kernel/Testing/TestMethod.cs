namespace KeOS.Cosmos.Testing;

/// <summary>A method marked with <see cref="KernelTestAttribute"/>, as the build describes it.</summary>
public sealed class TestMethod(
    string name,
    string file,
    int line,
    KernelTestAttribute settings,
    Action<string> body,
    Func<IEnumerable<string>>? cases)
{
    internal IEnumerable<TestCase> Expand() =>
        cases is null ? [Case(name, "")] : cases().Select(item => Case($"{name}[{item}]", item));

    private TestCase Case(string fullName, string item) =>
        new(fullName, new SourceSite(file, line), settings, () => body(item));
}
