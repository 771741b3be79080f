using CsCheck;

namespace MarNode.Routing.Tests.Model;

internal enum PacsMode
{
    Up,
    Down,
    RefusesAll,
    RefusesSomeImages,
    RefusesSomeMarImages,

    /// <summary>It stores a MAR image and hangs up, so that the node gets no answer.</summary>
    LosesAnswers,
}

internal enum RouteEdit
{
    Plain,
    Review,
    ForwardOnly,
    InsertedAbove,
    OtherPipeline,
    TwoDestinations,
}

internal enum Button
{
    Dismiss,
    DismissDestination,
    Retry,
    Resend,
    ResendToArchive,
    Release,
    Reject,
}

/// <summary>Something that happens to a site. Slices are named by the bits of a number.</summary>
internal abstract record Step
{
    public const int AllSlices = 0b1111;

    /// <summary>The first of these leaves a slice to come late, and the second is that slice.</summary>
    private static readonly Gen<int> Slices = Gen.OneOf(0b0111, 0b1000, AllSlices, AllSlices, 0b0011, 0b1100, 0b0001, 0b0010);

    private static readonly Gen<Step> Any = Gen.Frequency(
        (5, Gen.Select(Slices, Gen.OneOf("SCANNER", "SCANNER", "WORKSTATION"), Step (slices, from) => new Send(slices, from))),
        (2, Gen.Select(Slices, Gen.Int[0, 2], Step (slices, patient) => new ChangePatient(slices, patient))),
        (2, Gen.Select(Slices, Gen.Int[0, 2], Step (slices, version) => new ChangePixels(slices, version))),
        (2, Gen.Enum<RouteEdit>().Select(Step (edit) => new EditRoutes(edit))),
        (3, Gen.Enum<PacsMode>().Select(Step (mode) => new SetPacs(mode))),
        (6, Gen.Select(Gen.Enum<Button>(), Gen.OneOf(false, false, true), Step (button, isOld) => new Press(button, isOld))),
        (1, Gen.Const<Step>(new LoadPage())),
        (1, Gen.Const<Step>(new Pull())),
        (2, Gen.OneOf(1.0 / 15, 1.0 / 15, -1, 1, 96).Select(Step (hours) => new StepClock(hours))),
        (1, Gen.Const<Step>(new Restart())),
        (5, Gen.Const<Step>(new Settle())));

    /// <summary>Each begins with a series under way, since most steps do nothing without one.</summary>
    public static Gen<Step[]> Sequences { get; } = Gen.Select(
        Gen.Enum<RouteEdit>(),
        Gen.Enum<PacsMode>(),
        Gen.OneOf(0b0111, AllSlices),
        Any.Array[2, 12],
        Step[] (routes, pacs, slices, rest) => [new EditRoutes(routes), new SetPacs(pacs), new Send(slices, "SCANNER"), .. rest]);

    public sealed record Send(int Which, string From) : Step;

    public sealed record ChangePatient(int Which, int Patient) : Step;

    public sealed record ChangePixels(int Which, int Version) : Step;

    public sealed record EditRoutes(RouteEdit Edit) : Step;

    public sealed record SetPacs(PacsMode Mode) : Step;

    public sealed record Press(Button Button, bool OnOldPage) : Step;

    public sealed record LoadPage : Step;

    public sealed record Pull : Step;

    public sealed record StepClock(double Hours) : Step;

    public sealed record Restart : Step;

    public sealed record Settle : Step;
}
